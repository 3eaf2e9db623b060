"""Algorithm 1 of the paper, with any parts of the user's own."""

from typing import Any

import numpy as np

from runners.run import parts
from runners.run.counter import Counted
from runners.run.instance import Start
from runners.run.solvers.library import minimize


def solve(counter: Counted, start: Start, rng: np.random.Generator, **solver: Any) -> str:
    keywords = solver | parts.for_one_run(solver)
    keywords.pop("options", None)  # The parts have taken them.
    return minimize(counter, start, rng, variant="paper", **keywords)
