"""Imports of the optional packages."""

import importlib
import importlib.util
import os
from types import ModuleType

EXTRA = "public"
# XLA interprets a loop above this size step by step, which makes a simulation ten times slower.
WHOLE_LOOPS = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=10000000"


def require(package: str, user: str) -> None:
    if importlib.util.find_spec(package) is None:
        raise ValueError(f"{user} needs the package {package}: pip install '.[{EXTRA}]' in a clone")


def jax_in_double_precision() -> ModuleType:
    os.environ.setdefault("XLA_FLAGS", WHOLE_LOOPS)
    jax = importlib.import_module("jax")
    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_cpu_enable_async_dispatch", False)  # It only delays small calls.
    return jax
