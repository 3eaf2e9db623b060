"""The two variants, and the check of the options that only one of them takes."""

import dataclasses
import math
from typing import Any

from nlqn.core import arguments
from nlqn.paper.algorithm import Paper
from nlqn.search.options import Adaptive

VARIANTS: dict[str, type[Adaptive] | type[Paper]] = {"adaptive": Adaptive, "paper": Paper}
COMMON_OPTIONS = ["sigma0", "budget", "rng", "variant", "target", "bounds", "vectorized", "workers"]
COMMON_OPTIONS += ["callback", "constraints", "ctol", "time_limit", "checkpoint", "disp", "noisy"]


def configure(variant: str, n: int, noisy: bool = False, /, **options: Any) -> Adaptive | Paper:
    """Return the variant with its options checked for n free variables. None is the default."""
    if not isinstance(variant, str) or variant not in VARIANTS:
        raise ValueError(f"variant must be 'adaptive' or 'paper', not {variant!r}")
    if noisy and variant == "paper":
        raise ValueError("noisy needs variant='adaptive'")
    if noisy and options.get("repeats") is not None:
        raise ValueError("repeats cannot go with noisy, where x improves until the budget ends")
    for name in ("k", "repeats", "batch_size"):
        if (count := options.pop(name, None)) is not None:
            options[name] = arguments.whole_number(name, count)
    if (tol := options.pop("tol", None)) is not None:
        options["tol"] = arguments.number_between("tol", tol, 0, math.inf)
    options["lockstep"] = arguments.flag("lockstep", options.get("lockstep", True))
    if (hop := options.pop("hop", None)) is not None:
        options["hop"] = arguments.user_hop(hop)
    for name in ("repeats", "batch_size", "lockstep", "hop") if variant == "paper" else ():
        if options.pop(name, default := getattr(Adaptive, name)) != default:
            raise ValueError(f"{name} needs variant='adaptive'")
    known = [field.name for field in dataclasses.fields(VARIANTS[variant])]
    arguments.refuse_unknown(
        options, [*known, *COMMON_OPTIONS, "fun_and_jac"], f"variant={variant!r}"
    )
    algorithm = VARIANTS[variant](**options)
    algorithm.check(n)
    return algorithm
