"""`nlqn inspect`, which replays runs and shows their inside. It stores no trace."""

from collections.abc import Iterator
from typing import Any

from runners.commands.output import drawing, warn
from runners.commands.running import warn_of_unused
from runners.config.compose import Composer
from runners.config.plan import Plan
from runners.config.request import DRAWING_KEYS, request_beside
from runners.errors import UserError
from runners.run.inside.replay import METHODS, replay
from runners.store import published
from runners.store.ids import Run
from runners.store.loading import load_some
from runners.store.written import write

MAX_RUNS = 50  # Each gets its own pictures.


def inspect(composer: Composer) -> list[str]:
    plan = Plan(composer, composer.combinations())
    overrides = [text for job in plan.jobs for text in job.overrides]
    warn_of_unused(plan, overrides, (*DRAWING_KEYS, "out"))
    request, runs = request_beside(composer, plan.jobs[0]), _inspectable(plan.runs())
    published.refuse_writing(request.out)
    warn(dict.fromkeys(plan.warnings))
    with drawing(request):
        from figures.report.inside import inside

        replays = [replay(run) | _identity(run) for run in runs]
        warn(_differences(runs, replays))
        if shown := [each for each in replays if len(each["rows"])]:
            section, files = inside(shown, request.formats)
            write(request.out, files, "figures/inspect_*")
            paths = [f"figures/{each.name}.{request.formats[0]}" for each in section.pictures]
            print(
                "Wrote", *(request.out / p for p in ("tables/iterations.csv", *paths)), sep="\n  "
            )
    if empty := [run for run, each in zip(runs, replays, strict=True) if each["rows"].empty]:
        warn([f"{len(empty)} run(s) ended before their first iteration did, such as {empty[0]}."])
    return [each["error"] for each in replays if each["error"]]


def _inspectable(runs: list[Run]) -> list[Run]:
    ours = [run for run in runs if run.setting.config["solver"]["method"] in METHODS]
    if not ours:
        raise UserError("inspect needs runs of solver=nlqn, nlqn_adaptive or nlqn_fit")
    if len(ours) > MAX_RUNS:
        raise UserError(
            f"{len(ours):,} runs are more than inspect's limit of {MAX_RUNS}: "
            "name a problem and a seed, as in seeds=[3]"
        )
    if len(ours) < len(runs):
        warn([f"{len(runs) - len(ours)} run(s) are left out, since we cannot see inside a peer."])
    return ours


def _identity(run: Run) -> dict[str, Any]:
    return {"config": run.setting.config, "setting_id": run.setting.setting_id}


def _differences(runs: list[Run], replays: list[dict[str, Any]]) -> Iterator[str]:
    """Name each replay that has ended at another value than its stored run."""
    stored = {run.run_id: run.best_f for run in load_some(runs).itertuples() if run.finished}
    for run, replayed in zip(runs, replays, strict=True):
        before = None if replayed["error"] else stored.get(replayed["run_id"])
        if before is not None and before != replayed["best_f"]:
            yield (
                f"{run} ended at {before:.9g} when it was stored, and now at "
                f"{replayed['best_f']:.9g}. Another processor rounds differently, and so takes "
                "another path."
            )
