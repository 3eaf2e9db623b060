"""The runs that a table or a picture leaves out, counted and named."""

import pandas as pd

from figures.output.section import Table

MOST_NAMED = 4  # In a note. The table names them all.
COLUMNS = ["left out of", "problem", "solver", "runs", "seeds", "reason"]


def left_out(name: str, runs: pd.DataFrame, kept: pd.DataFrame, reason: str) -> list[tuple]:
    """Return the rows for those of the labelled `runs` that the table `name` has not kept."""
    groups = runs[~runs["run_id"].isin(kept["run_id"])].groupby(["task", "curve"], sort=False)
    return [
        (name, *pair, len(seeds), " ".join(map(str, sorted(seeds))), reason)
        for pair, seeds in groups["seed"]
    ]


def table(rows: list[tuple]) -> Table:
    caption = "The runs that a table or a picture leaves out."
    return Table("left_out", caption, pd.DataFrame(rows, columns=COLUMNS))


def notes(rows: list[tuple]) -> list[str]:
    """Return a line for each reason, with the tables that leave out the same runs for it."""
    names: dict[tuple[int, str, str], list[str]] = {}
    for (name, reason), part in table(rows).data.groupby([COLUMNS[0], "reason"], sort=False):
        named = [f"{row.solver} on {row.problem}" for row in part[:MOST_NAMED].itertuples()]
        named += ["more in tables/left_out.csv"] * (len(part) > MOST_NAMED)
        names.setdefault((part["runs"].sum(), reason, "; ".join(named)), []).append(name)
    return [
        f"{count} run(s) are left out of {', '.join(tables)}, since {reason}: {named}."
        for (count, reason, named), tables in names.items()
    ]
