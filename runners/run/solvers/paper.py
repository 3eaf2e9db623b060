"""Algorithm 1 of the paper, with any parts of the user's own."""

from typing import Any

import numpy as np

from runners.run.counter import Counted
from runners.run.instance import Start
from runners.run.solvers.library import minimize
from runners.run.user_code import load_named


def solve(counter: Counted, start: Start, rng: np.random.Generator, **options: Any) -> str:
    # Only a part is text: FILE:NAME.
    parts = {key: load_named(value) for key, value in options.items() if isinstance(value, str)}
    return minimize(counter, start, rng, variant="paper", **options | parts)
