"""Which runs count, where several states of the code or several machines have run a setting."""

import json
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import Any

from runners.store.fingerprint import digest, run_code, with_files
from runners.store.parsing import Record

HASHED_PACKAGES = ("numpy", "scipy", "cma")


def current_runs(found: list[Record], notes: list[str]) -> list[Record]:
    runs = _one_for_each_seed(_in_one_state(found), notes)
    if len(runs) < len(found):
        notes.append(f"{len(found) - len(runs)} runs from another state of the code are left out.")
    return runs


def _in_one_state(runs: list[Record]) -> list[Record]:
    """Keep one state of the source for each setting: today's if it has runs, or else the latest.

    Of two runs with one seed, the better claim comes first.
    """
    kept = []
    for group in _grouped(runs, "setting_id"):
        group.sort(key=lambda run: -run["written"])
        if len({run["code"] for run in group}) > 1 and (today := _todays_code(group[0]["config"])):
            group.sort(key=lambda r: (r["code"] != today, _source(r["code"]) != _source(today)))
        chosen, *others = _grouped(group, "code")
        for other in others:
            if _shares_the_source(chosen, other):
                chosen = chosen + other
        kept += chosen
    return kept


def _shares_the_source(runs: list[Record], others: list[Record]) -> bool:
    """An old hash mixes source and packages. Other seeds on other packages then decide."""
    sources = _source(runs[0]["code"]), _source(others[0]["code"])
    if all(sources):
        return sources[0] == sources[1]
    is_redone = {run["seed"] for run in runs} & {run["seed"] for run in others}
    ours, theirs = (json.loads(group[0]["versions"]) for group in (runs, others))
    return not is_redone and any(ours.get(name) != theirs.get(name) for name in HASHED_PACKAGES)


def _one_for_each_seed(runs: list[Record], notes: list[str]) -> list[Record]:
    """Join what machines have shared out, though each keeps the user's files in another place."""
    places: dict[tuple[str, str], str] = {}

    def first_place(hashed: str, path: str) -> str:
        return places.setdefault((hashed, Path(path).name), path)

    joined: dict[str, dict[int, Record]] = defaultdict(dict)
    for group in _grouped(runs, "setting_id"):
        config = dict(group[0]["config"])
        for part, hashed in zip(("problem", "solver"), _source(group[0]["code"]), strict=False):
            config[part] = with_files(config[part], partial(first_place, hashed))
        seeds = joined[digest(config)]
        for run in sorted(group, key=lambda run: not run["finished"]):
            seeds.setdefault(run["seed"], run | {"config": config})
    mixed = [_differences(list(seeds.values())) for seeds in joined.values()]
    notes += [
        f"{mixed.count(text)} setting(s) have seeds from different installations, and all are "
        f"counted. They differ in {text}."
        for text in dict.fromkeys(filter(None, mixed))
    ]
    return [run for seeds in joined.values() for run in seeds.values()]


def _differences(runs: list[Record]) -> str:
    """Name the packages in which one setting's runs differ, if their code does."""
    if len({run["code"] for run in runs}) == 1:
        return ""
    versions = [json.loads(text) for text in {run["versions"] for run in runs}]
    releases = {
        name: sorted({str(each.get(name)) for each in versions})
        for name in sorted(set().union(*versions))
    }
    named = [f"{name} ({' and '.join(seen)})" for name, seen in releases.items() if len(seen) > 1]
    return ", ".join(named) or "the package behind a solver or a public set"


def _grouped(runs: list[Record], key: str) -> list[list[Record]]:
    groups = defaultdict(list)
    for run in runs:
        groups[run[key]].append(run)
    return list(groups.values())


def _source(code: str) -> list[str]:
    """Return the hashes of the problem's and the solver's source, which an old code lacks."""
    *source, _ = code.split("-")
    return source if len(source) == 2 else []


def _todays_code(config: dict[str, Any]) -> str | None:
    try:
        return run_code(config)
    except (OSError, ImportError, KeyError, TypeError):  # A file, package or problem has gone.
        return None
