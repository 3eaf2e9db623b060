"""The public test sets by name, with the config key that picks a problem from each."""

import importlib
from types import ModuleType

SELECTORS = {"bbob": "number", "cec2006": "number", "cutest": "which"}


def adapter(name: str) -> ModuleType:
    """It has `describe(choice, dim)`, the problem's facts, and `build(choice, dim, seed)`."""
    return importlib.import_module(f"problems.public.{name}")
