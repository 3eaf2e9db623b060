"""Imports of the optional packages."""

import importlib
import importlib.util
from types import ModuleType

EXTRA = "public"


def require(package: str, user: str) -> None:
    if importlib.util.find_spec(package) is None:
        raise ValueError(f"{user} needs the package {package}: pip install '.[{EXTRA}]' in a clone")


def jax_in_double_precision() -> ModuleType:
    jax = importlib.import_module("jax")
    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_cpu_enable_async_dispatch", False)  # It only delays small calls.
    return jax
