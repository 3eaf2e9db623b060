"""The sets of problems by name, with the config key that picks a problem from each."""

import importlib
from types import ModuleType

from problems.catalog import module_of

SELECTORS = {
    "bbob": "number",
    "cec2006": "number",
    "cutest": "which",
    "drawn": "which",
    "fit": "which",
    "hard": "which",
    "plain": "which",
}


def adapter(name: str) -> ModuleType:
    """It has `describe(choice, dim)`, the problem's facts, and `build(choice, dim, seed)`."""
    return importlib.import_module(module_of(name))
