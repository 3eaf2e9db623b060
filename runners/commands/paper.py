"""`nlqn reproduce`, which runs the paper's experiments, and `nlqn publish`, which keeps them."""

import textwrap
from pathlib import Path

import pandas as pd

from figures.output.section import Section, Table
from figures.statistics import left_out
from runners.commands.output import drawing, warn
from runners.commands.running import execute, print_summary, record, warn_of_unused
from runners.config.compose import Composer
from runners.config.overrides import group_of, key_of
from runners.config.plan import Plan
from runners.config.plugins import PAPER_EXPERIMENTS
from runners.config.request import DRAWING_KEYS, request_beside, request_of
from runners.errors import UserError
from runners.store import published
from runners.store.experiments import load_experiments
from runners.store.loading import load_all, load_some, missing_runs
from runners.store.traces import Store
from runners.store.written import write

SIZES = ("seeds", "seed", "budget", "draws", "models", "samples")
LONGEST_CLAIM = 72


def reproduce(composer: Composer) -> list[str]:
    overrides, *more = composer.combinations()
    if more or any(key_of(text) in ("experiment", "problem", "solver") for text in overrides):
        raise UserError("reproduce runs the paper's experiments; choose or sweep with `nlqn run`")
    if changes := [text for text in overrides if _changes_the_paper(text)]:
        raise UserError(
            f"reproduce keeps the paper's settings, which {changes[0]} would change: vary them "
            "with `nlqn run experiment=NAME`, and draw it with `nlqn report`"
        )
    plan = _plan(composer, overrides)
    warn_of_unused(plan, overrides, (*DRAWING_KEYS, "published", "out"))
    store, request = Store(plan.jobs[0].results), request_beside(composer, plan.jobs[0])
    out = request.out
    published.refuse_writing(out)
    with drawing(request):  # Here, so that a bad style stops no long run at its end.
        from figures.paper.section import paper

        theirs = _published_claims(request.published or published.nearest(store.folder))
        failures = execute(plan, composer)
        record(plan.jobs)
        frames = load_experiments(store, load_some(plan.runs()), notes=[])
        section = paper(frames)
        agreement = _agreement(section, theirs)
        write(out, section.files(request.formats))
    print_summary(pd.concat([frames["benchmark"], frames["siam"]]))
    print(f"\nClaims: {out / 'claims.md'}\nFigures: {out / 'figures'}\n")
    print(f"{agreement}\n{section.headline}")
    return failures


def publish(composer: Composer) -> list[str]:
    """Write the paper's results as today's code makes them, and the comparison's if it is whole."""
    overrides, *more = composer.combinations()
    if more or any(key_of(text) not in ("results", "out") for text in overrides):
        raise UserError(f"publish takes only results=DIR and out=DIR, not {' '.join(overrides)}")
    request, plan = request_of(composer, overrides), _plan(composer, overrides)
    store, notes = Store(plan.jobs[0].results), list[str]()
    if missing := missing_runs(plan.runs()):
        raise UserError(f"{store.folder} lacks {len(missing)} of the paper's runs: reproduce first")
    execute(plan, composer)  # The studies.
    record(plan.jobs)
    with drawing(request):
        from figures.paper.section import paper
        from figures.report import comparison

        frames = load_experiments(store, load_all([store], notes), notes)
        ours = {name: frames[name] for name in PAPER_EXPERIMENTS}
        compared = comparison.complete(frames)
        files = dict(published.stored_files(store, ours))
        for section in (paper(ours), comparison.comparison(compared)):
            files |= _for_git(section)
            notes += left_out.notes(section.left_out)
    folder = request.out / published.NAME
    files[published.VERSIONS] = published.versions(folder, ours | compared)
    write(folder, files.items(), "traces/*", "studies/*", "experiments/*")
    if kept := [name for name in comparison.EXPERIMENTS if name not in compared]:
        notes.append(f"Without all their runs, the tables of {', '.join(kept)} stay as they were.")
    warn(notes)
    size = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
    print(f"Wrote {folder}, which holds {size / 1e6:.1f} MB.")
    return []


def _for_git(section: Section) -> dict[str, bytes]:
    """LaTeX can be made again, and a PNG with a palette takes a third of the room."""
    files = {name: data for name, data in section.files() if not name.endswith(".tex")}
    return files | {f"figures/{each.name}.png": each.with_palette() for each in section.pictures}


def _changes_the_paper(override: str) -> bool:
    """Other seeds, or fewer draws or evaluations, still make the same experiments."""
    is_size = key_of(override) in ("problem.budget", *(f"experiment.{key}" for key in SIZES))
    return group_of(override) in ("problem", "solver", "experiment", "cost") and not is_size


def _plan(composer: Composer, overrides: list[str]) -> Plan:
    plan = Plan(composer, [[f"experiment={name}", *overrides] for name in PAPER_EXPERIMENTS])
    if len({job.results for job in plan.jobs} | {run.results for run in plan.runs()}) > 1:
        raise UserError("reproduce needs one folder for all its runs: results must not vary")
    return plan


def _published_claims(folder: Path | None) -> pd.DataFrame | None:
    try:
        columns = ["source", "claim", "verdict", "low", "high"]
        return None if folder is None else pd.read_csv(folder / "tables/paper_claims.csv")[columns]
    except (OSError, ValueError, KeyError) as error:
        raise UserError(f"the published claims in {folder} cannot be read: {error}") from None


def _agreement(section: Section, theirs: pd.DataFrame | None) -> str:
    """Add the table of our verdicts and the published ones to `section`, and return it as text."""
    from figures.paper.claims import agreement

    if theirs is None or section.verdicts is None:
        return "To see the published verdicts beside these, add published=CLONE/results/published."
    table = agreement(section.verdicts.data, theirs)
    caption = "Each verdict here and as published. Numbers agree where their intervals overlap."
    section.tables.append(Table("paper_agreement", caption, table))
    lines = [
        f"{textwrap.shorten(claim, LONGEST_CLAIM, placeholder='…'):{LONGEST_CLAIM}}  "
        f"{here:14} {there:14} {agree}\n"
        for claim, here, there, agree in [table.columns, *table.to_numpy()]
    ]
    same, close = sum(table["here"] == table["published"]), sum(table["numbers agree"] == "yes")
    total = f"{same} have the published verdict, and {close} agree in number"
    return f"{''.join(lines)}\nOf {len(table)} claims, {total}."
