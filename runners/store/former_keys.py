"""Numbers that were fixed in the code up to version 0.1.0, and that its configs therefore lack.

These values describe stored runs, so they stay as they are even if a default changes.
"""

import math
from typing import Any

from runners.store.fingerprint import digest

FIXED: dict[tuple[str, str, str], dict[str, float]] = {
    ("problem", "function", "rcigar"): {
        "amplitude": 10.0,
        "frequency": 20 * math.pi,
        "condition": 100.0,
    },
    ("problem", "function", "salomon"): {"frequency": 12 * math.pi, "slope": 0.6},
    ("solver", "method", "paper"): {"step_factor": 1.2, "steps": 10, "tol": 1e-4},
}


def completed(config: dict[str, Any]) -> dict[str, Any]:
    """Return a stored config with the numbers that it was run with."""
    config = dict(config)
    for (part, key, kind), fixed in FIXED.items():
        if config[part].get(key) == kind:
            config[part] = config[part] | fixed | config[part]  # The new keys come last.
    return config


def setting_id(config: dict[str, Any]) -> str:
    """Leave those values out of the hash, so that the manifests of 0.1.0 still name their runs."""
    config = dict(config)
    for (part, key, kind), fixed in FIXED.items():
        if config[part].get(key) == kind:
            config[part] = {k: v for k, v in config[part].items() if (k, v) not in fixed.items()}
    return digest(config)
