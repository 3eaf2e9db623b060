"""The figures and tables of the paper's experiments, each from that experiment's runs alone."""

import pandas as pd

from figures.output import tables
from figures.output.section import Section, Table
from figures.paper import claims
from figures.paper import pictures as paper_plots
from figures.paper.claims_angles import angle_claims
from figures.paper.claims_runs import benchmark_claims, siam_claims, theorem_claims
from figures.paper.explanations import explanation_claims, race_claims, races
from figures.paper.theorems import theorem_results
from figures.statistics.angles import DIRECTIONS
from figures.statistics.labels import labelled
from figures.statistics.summary import summary_table

CLAIMS_METHOD = (
    "A claim holds, or does not, if the whole 95% interval lies on one side of the rule's "
    f"threshold. Otherwise, or with fewer than {claims.FEWEST_SAMPLES} samples, it is unclear. "
    "The paper gives no numbers, so the thresholds are this project's reading of its words. "
    "Angles are in degrees."
)
MARKS = {claims.FAILS: "fails", claims.UNCLEAR: "unclear"}


def paper(experiments: dict[str, pd.DataFrame]) -> Section:
    section, found, runs = Section(), list[claims.Claim](), []
    if "angles" in experiments:
        angles = experiments["angles"]
        section.pictures += paper_plots.angle_pictures(angles)
        found += angle_claims(angles)
        medians = angles.groupby(["U", "sigma0"])[list(DIRECTIONS)].median().reset_index()
        text = medians.rename(columns=DIRECTIONS | {"sigma0": "σ₀"})
        caption = "Experiment 1: median angles in degrees."
        section.tables.append(Table("paper_angles", caption, medians, text))
    for name, draw, judge in (
        ("benchmark", paper_plots.benchmark_picture, benchmark_claims),
        ("siam", paper_plots.siam_picture, siam_claims),
    ):
        if name in experiments:
            runs.append(labelled(experiments[name]))
            section.pictures.append(draw(runs[-1]))
            found += judge(runs[-1])
    if runs:
        both = pd.concat(runs)
        section.tables.append(summary_table("paper_summary", "Experiments 2 and 3.", both))
    if "readings" in experiments:
        caption = "What two readings of the paper's text change."
        readings = labelled(experiments["readings"])
        section.tables.append(summary_table("paper_readings", caption, readings))
    if _is_whole(experiments, "explanations"):
        caption = "Levy and Salomon, without the causes that the paper names."
        ablations = labelled(experiments["explanations"])
        section.tables.append(summary_table("paper_explanations", caption, ablations))
        found += explanation_claims(ablations)
    if _is_whole(experiments, "signal_to_noise"):
        winners = races(labelled(experiments["signal_to_noise"]))
        section.pictures.append(paper_plots.race_picture(winners))
        found += race_claims(winners)
    if "theorems" in experiments:
        found += theorem_claims(experiments["theorems"])
        picture, medians = theorem_results([experiments["theorems"]], "paper_theorems")
        section.pictures.append(picture)
        section.tables.append(medians)
    if found:
        table = claims.claims_table(found)
        text = table.drop(columns=claims.NUMBERS)
        marks = [MARKS.get(verdict, "") for verdict in table["verdict"]]
        section.headline = claims.headline(table)
        section.verdicts = Table("paper_claims", CLAIMS_METHOD, table, text, marks=marks)
        parts = ("# Does the paper hold?", section.headline, CLAIMS_METHOD, tables.markdown(text))
        section.pages["claims.md"] = "\n\n".join(parts)
    return section


def _is_whole(experiments: dict[str, pd.DataFrame], name: str) -> bool:
    """Say whether an experiment has all its runs, which claims that pair runs need."""
    return name in experiments and experiments[name].attrs["is_whole"]
