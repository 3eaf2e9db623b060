"""Which runs count, where several states of the code or several machines have run a setting."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from runners.store.fingerprint import digest, run_code, version_of, with_files
from runners.store.parsing import Record

PARTS = ("problem", "solver")
HASHED_PACKAGES = ("numpy", "scipy", "cma")
# A user's problem is the same one under other settings, such as another dimension.
OWN_PROBLEM = ("name", "file", "fun", "residuals", "data")
Batch = list[Record]  # Runs that differ in their seed alone.


def current_runs(found: list[Record], notes: list[str]) -> list[Record]:
    """Keep one state of each problem for all its solvers, and one of each setting's solver."""
    batches = _grouped(found, lambda run: (run["setting_id"], run["code"], run["versions"]))
    batches.sort(key=lambda batch: -max(run["written"] for run in batch))
    states: dict[tuple[str, str], dict[str, str]] = {}
    for part, key in (
        ("problem", lambda batch: problem_id(batch[0]["config"]["problem"])),
        ("solver", lambda batch: batch[0]["setting_id"]),
    ):
        kept = []
        for group in _grouped(batches, key):
            chosen, state = _in_one_state(group, part)
            states |= {(batch[0]["setting_id"], part): state for batch in chosen}
            kept += chosen
        batches = kept
    runs = _one_for_each_seed([run for batch in batches for run in batch], states, notes)
    counted = {run["run_id"] for run in runs}
    if lost := Counter((r["solver"], r["problem"]) for r in found if r["run_id"] not in counted):
        named = ", ".join(f"{count} of {s} on {p}" for (s, p), count in sorted(lost.items()))
        notes.append(
            f"{lost.total()} runs from another state of the code are left out: {named}. Solvers "
            "are compared on one state of a problem, so run any that are missing again."
        )
    return runs


def problem_id(problem: dict[str, Any]) -> str:
    return digest([problem.get(key) for key in OWN_PROBLEM] if "file" in problem else problem)


def _in_one_state(batches: list[Batch], part: str) -> tuple[list[Batch], dict[str, str]]:
    """Choose today's state if it has runs, or else the latest. Return the state too.

    Runs agree unless they have read one thing in two versions, since not all need read the same.
    """
    if len({(batch[0]["code"], batch[0]["versions"]) for batch in batches}) > 1:
        batches = sorted(batches, key=lambda batch: _staleness(batch[0], part))
    chosen, known = [batches[0]], _state(batches[0][0], part)
    for batch in batches[1:]:
        state = _state(batch[0], part)
        is_shown = part == "problem" or (state and _state(chosen[0][0], part))
        if state | known == known | state and (is_shown or _is_continued(chosen[0], batch)):
            chosen.append(batch)
            known |= state
    return chosen, known


def _state(run: Record, part: str) -> dict[str, str]:
    """Return the versions of the part's source and inputs. An old `code` of one hash has none."""
    hashes = run["code"].split("-")
    reads = {k: v for k, v in json.loads(run["versions"]).items() if k.startswith(f"{part}.")}
    return {part: hashes[PARTS.index(part)]} | reads if len(hashes) == 3 else {}


def _staleness(run: Record, part: str) -> tuple[bool, bool]:
    """Say whether the part's state differs from today's, and whether anything in `code` does."""
    try:
        code, state = run_code(run["config"]), _state(run, part)
        today = {name: version_of(name, run["config"]) for name in state.keys() - {part}}
    except (OSError, ImportError, KeyError, TypeError):  # A file, package or problem has gone.
        return True, True
    return state != today | {part: code.split("-")[PARTS.index(part)]}, run["code"] != code


def _is_continued(runs: Batch, others: Batch) -> bool:
    """An old `code` of one hash hides the source. Other seeds on other packages then count too."""
    is_redone = {run["seed"] for run in runs} & {run["seed"] for run in others}
    ours, theirs = (json.loads(batch[0]["versions"]) for batch in (runs, others))
    is_elsewhere = any(ours.get(name) != theirs.get(name) for name in HASHED_PACKAGES)
    return runs[0]["code"] == others[0]["code"] or (is_elsewhere and not is_redone)


def _one_for_each_seed(
    runs: list[Record], states: dict[tuple[str, str], dict[str, str]], notes: list[str]
) -> list[Record]:
    """Join what machines have shared out, though each keeps the user's files in another place."""
    places: dict[tuple[str, str], str] = {}

    def first_place(state: dict[str, str], path: str) -> str:
        return places.setdefault((digest(state), Path(path).name), path) if state else path

    joined: dict[str, dict[int, Record]] = defaultdict(dict)
    for group in _grouped(runs, lambda run: run["setting_id"]):
        config = dict(group[0]["config"])
        for part in PARTS:
            state = states[group[0]["setting_id"], part]
            config[part] = with_files(config[part], partial(first_place, state))
        seeds = joined[digest(config)]
        for run in sorted(group, key=lambda run: not run["finished"]):
            seeds.setdefault(run["seed"], run | {"config": config})
    mixed = Counter(_differences(list(seeds.values())) for seeds in joined.values())
    notes += [
        f"{count} setting(s) have seeds from different installations, and all are counted. They "
        f"differ in {text}."
        for text, count in mixed.items()
        if text
    ]
    return [run for seeds in joined.values() for run in seeds.values()]


def _differences(runs: list[Record]) -> str:
    """Name the packages in which one setting's runs differ."""
    versions = [json.loads(text) for text in {run["versions"] for run in runs}]
    releases = {
        name: sorted({str(each[name]) for each in versions if name in each})
        for name in sorted(set().union(*versions))
    }
    named = [f"{name} ({' and '.join(seen)})" for name, seen in releases.items() if len(seen) > 1]
    is_mixed = len({run["code"] for run in runs}) > 1
    return ", ".join(named) or "the package behind a solver or a public set" * is_mixed


def _grouped(items: Iterable[Any], key: Callable[[Any], Any]) -> list[list[Any]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())
