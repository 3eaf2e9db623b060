"""Algorithm 1 of Müller, A Principle for Global Optimization with Gradients.

Its four parts are public, so that a variant can wrap them. Each has the name of the option of
`nlqn.minimize` that replaces it.
"""

from nlqn.paper.parts import linesearch, model, sampler, scaling

__all__ = ["linesearch", "model", "sampler", "scaling"]
