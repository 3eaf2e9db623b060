"""A user's parts of Algorithm 1, each with those of `solver.options` that it names."""

import inspect
from functools import partial
from typing import Any

from nlqn.paper.checked import Part
from runners.errors import UserError
from runners.run.user_code import check_call, load_named

SIGNATURES = {
    "sampler": ("rng", "n", "k"),
    "model": ("f", "x", "offsets", "gradients"),
    "linesearch": ("f", "dx", "minus_b", "x"),
    "scaling": ("sigma0", "sigma", "step"),
}


def for_one_run(solver: dict[str, Any]) -> dict[str, Any]:
    """Return the parts, ready to be called. Of a class, that is a new instance."""
    return {
        key: part(**options) if inspect.isclass(part) else partial(part, **options)
        for key, part, options in _with_options(solver)
    }


def check(solver: dict[str, Any]) -> None:
    """Refuse a part that cannot be called as Algorithm 1 will call it."""
    for key, part, options in _with_options(solver):
        title = f"solver.{key}: {solver[key].rpartition(':')[2]}"
        if not inspect.isclass(part):
            check_call(part, title, SIGNATURES[key], options)
        elif any("__call__" in vars(base) for base in part.__mro__):
            check_call(part, title, (), options)
            check_call(part.__call__, f"{title}.__call__", ("self", *SIGNATURES[key]), {})
        else:
            raise UserError(f"{title} needs a method __call__(self, {', '.join(SIGNATURES[key])})")


def option_names(solver: dict[str, Any]) -> list[str]:
    return [name for key, part, _ in _with_options(solver) for name in _named_by(key, part)]


def _with_options(solver: dict[str, Any]) -> list[tuple[str, Part, dict[str, Any]]]:
    parts = {key: load_named(solver[key]) for key in SIGNATURES if key in solver}
    options = solver.get("options", {})
    return [
        (key, part, {name: options[name] for name in options.keys() & _named_by(key, part)})
        for key, part in parts.items()
    ]


def _named_by(key: str, part: Part) -> list[str]:
    """Return a constructor's parameters, or a function's beyond those that Algorithm 1 fills."""
    try:
        parameters = list(inspect.signature(part).parameters.values())
    except ValueError:  # A compiled function may have no signature.
        return []
    filled = 0 if inspect.isclass(part) else len(SIGNATURES[key])
    return [
        p.name
        for place, p in enumerate(parameters)
        if p.kind is p.KEYWORD_ONLY or (p.kind is p.POSITIONAL_OR_KEYWORD and place >= filled)
    ]
