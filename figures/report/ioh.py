"""Runs in IOHprofiler's format: a JSON index for each solver and function, and .dat files."""

import json
from typing import Any

import numpy as np
import pandas as pd

from figures.output.section import Files, file_name

IOH_VERSION = "0.3.18"  # A release of IOHexperimenter that writes this layout.
NO_VALUE = 1e300  # Stands for "no finite value yet", which JSON cannot spell.


def files(runs: pd.DataFrame) -> Files:
    for function_id, (family, on_family) in enumerate(runs.groupby("family", sort=False), start=1):
        stem = f"f{function_id}_{file_name(str(family))}"
        for curve, group in on_family.groupby("curve"):
            folder, scenarios = f"ioh/{file_name(str(curve))}", []
            for dim, rows in group.groupby("dim"):
                path = f"data_{stem}/IOHprofiler_f{function_id}_DIM{dim}.dat"
                each = list(rows.itertuples())
                yield f"{folder}/{path}", "".join(map(_block, each)).encode()
                scenarios.append({"dimension": dim, "path": path, "runs": list(map(_entry, each))})
            index = {
                "version": IOH_VERSION,
                "suite": "nlqn",
                "function_id": function_id,
                "function_name": str(family),
                "maximization": False,
                "algorithm": {"name": str(curve), "info": curve.settings["method"]},
                "attributes": ["evaluations", "raw_y"],
                "scenarios": scenarios,
            }
            yield f"{folder}/IOHprofiler_{stem}.json", json.dumps(index, default=int).encode()


def _gap(run: Any, value: float) -> float:
    return float(min(value - run.minimum, NO_VALUE))


def _block(run: Any) -> str:
    """Readers find the start of a run by its one line for evaluation 1."""
    lines = {1: np.inf} | dict(zip(run.trace_evals, run.trace_f, strict=True))
    lines[max(run.spent, 1)] = run.best_f
    return "evaluations raw_y\n" + "".join(f"{e} {_gap(run, f)!r}\n" for e, f in lines.items())


def _entry(run: Any) -> dict[str, Any]:
    found = run.trace_evals[-1] if len(run.trace_evals) else 1
    best = {"evals": found, "y": _gap(run, run.best_f), "x": run.best_x.tolist()}
    # Readers hold the instance in 16 bits.
    return {"instance": run.seed % 2**16, "evals": max(run.spent, 1), "best": best}
