"""`nlqn report` and `nlqn export`, which read stored runs and run nothing."""

from dataclasses import replace

import pandas as pd

from figures.output.section import Section
from figures.report import ioh
from figures.statistics import left_out, versus
from figures.statistics.labels import labelled
from figures.statistics.like_with_like import NoComparison
from runners.commands import cautions, gathering
from runners.commands.defaults import default_test
from runners.commands.gathering import Stored
from runners.commands.output import drawing, print_rows, warn
from runners.config.compose import Composer
from runners.config.request import REPORT_KEYS, Request, read_request
from runners.errors import UserError
from runners.store.written import write

# A report removes these, unless it draws them again. The paper's and the comparison's stay.
STALE = (
    *("problem-*", "sweep*", "versus*", "pooled_*", "group_*", "*_profile.*", "left_out.*"),
    *("angles*", "theorems.*", "*_with_yours.*"),
)


def report(composer: Composer) -> list[str]:
    request = read_request(composer, "report", REPORT_KEYS)
    notes = request.warnings
    with drawing(request):
        from figures.report.files import report_files, standard_sections

        try:
            own = gathering.load(request.folders, notes, with_studies=True)
            whole = gathering.with_published(own, request, notes)
            if "experiment" not in request.selection:
                whole = gathering.without_explanations(whole, notes)
            chosen = _labelled(_selected(whole, request, notes), own, request, notes)
            answers = _questions(chosen, request, composer, notes)
            answers.append(_beside_the_paper(own, whole, request))
            sections = answers + standard_sections(chosen.runs, chosen.experiments)
            notes += left_out.notes([row for section in sections for row in section.left_out])
        finally:
            warn(notes)
        files = report_files(sections, chosen.runs, _studies(chosen), notes, request.formats)
        write(request.out, files, *(f"{d}/{name}" for d in ("figures", "tables") for name in STALE))
    _print_answers(answers)
    print(f"Wrote {request.out / 'report.html'}, with figures/ and tables/ beside it.")
    return []


def export(composer: Composer) -> list[str]:
    request = read_request(composer, "export", ())
    try:
        stored = gathering.load(request.folders, request.warnings)
        runs = _selected(stored, request, request.warnings).runs
    finally:
        warn(request.warnings)
    if runs.empty:
        raise UserError(f"{request.folders[0]} holds no runs: use `nlqn run` first")
    warn(cautions.false_minima(runs := labelled(runs)))
    write(request.out, ioh.files(runs), "ioh/*")
    print(f"Wrote {len(runs)} runs to {request.out / 'ioh'}.")
    return []


def _selected(stored: Stored, request: Request, notes: list[str]) -> Stored:
    names = [str(name) for name in request.selection.get("experiment", ())]
    return gathering.by_keys(gathering.of_experiments(stored, names), request, notes)


def _labelled(chosen: Stored, own: Stored, request: Request, notes: list[str]) -> Stored:
    if chosen.runs.empty:
        if request.baseline is None and (chosen.experiments or chosen.studies):
            return chosen
        raise UserError(
            f"{request.folders[0]} holds no runs: use `nlqn reproduce` or `nlqn run` first, "
            "or published=CLONE/results/published for the paper's"
        )
    runs = labelled(chosen.runs, request.gap)
    notes[:0] = cautions.unreachable_gap(runs) if own.runs.empty else cautions.of_runs(runs)
    return replace(chosen, runs=runs)


def _studies(stored: Stored) -> list[pd.DataFrame]:
    """Return the paper's and the user's, each once."""
    studies = [*stored.paper_studies(), *stored.studies]
    return list({str(study.attrs["config"]): study for study in studies}.values())


def _questions(
    chosen: Stored, request: Request, composer: Composer, notes: list[str]
) -> list[Section]:
    """Return the sections that answer what the user has asked, or has varied."""
    from figures.report.studies import own_studies
    from figures.report.sweeps import swept
    from figures.report.versus import against_baseline

    runs, asked = chosen.runs, []
    try:
        if request.baseline is not None:
            asked = [against_baseline(runs, request.baseline, notes)]
        if request.compare is not None:
            asked = _compared(chosen, request.compare, composer, notes)
    except NoComparison as error:
        raise UserError(str(error)) from None
    asked.append(own_studies(chosen.studies, chosen.paper_studies()))
    return asked if runs.empty else [*asked, swept(runs)]


def _compared(chosen: Stored, key: str, composer: Composer, notes: list[str]) -> list[Section]:
    """Compare the runs and the angles. One of the two is enough."""
    from figures.report.studies import compared_angles
    from figures.report.versus import compared

    is_default, sections, faults = default_test(composer, key), [], []
    angles = [study for study in _studies(chosen) if "problem" in study.attrs["config"]]
    try:
        sections += [compared(chosen.runs, key, is_default, notes)] if len(chosen.runs) else []
    except NoComparison as error:
        faults.append(error)
    try:
        sections += [compared_angles(angles, key, is_default)] if angles else []
    except NoComparison as error:
        faults.append(error)
    if not sections:
        raise next(iter(faults), NoComparison(f"compare={key} needs runs, and there are none"))
    return sections


def _beside_the_paper(own: Stored, whole: Stored, request: Request) -> Section:
    """Draw the user's selected solvers beside the paper's. The paper's are always all drawn."""
    from figures.paper.with_yours import with_yours

    names = request.selection.get("experiment", whole.experiments)
    papers = {name: runs for name, runs in whole.experiments.items() if name in names}
    try:
        runs = gathering.by_keys(gathering.without_explanations(own, []), request, []).runs
    except UserError:  # The keys select only among the published runs.
        return Section()
    if "readings" in own.experiments and len(runs):  # Its variants are not the user's.
        is_further = ~runs["run_id"].isin(own.experiments["readings"]["run_id"])
        runs = runs[is_further.groupby(runs["setting_id"]).transform("any")]
    return with_yours(runs, papers)


def _print_answers(sections: list[Section]) -> None:
    for section in sections:
        if section.verdicts:
            print(f"\n{section.headline}")
            print_rows(section.verdicts.shown, f"see tables/{section.verdicts.name}.md")
        for table in (table for table in section.tables if table.name == "versus_budget"):
            print(f"\n{table.caption}")
            print_rows(versus.at_a_glance(table.data), "see tables/versus_budget.md")
