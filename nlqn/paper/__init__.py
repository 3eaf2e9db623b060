"""Algorithm 1 of Müller, A Principle for Global Optimization with Gradients."""
