"""report.html: one file with no scripts and no outside links."""

import base64
import json
from collections.abc import Iterator
from html import escape
from importlib.resources import files
from typing import Any

import pandas as pd

from figures.output.section import Section, Table
from figures.output.tables import html_table

OPEN_ROWS, MOST_ROWS, OPEN_NOTES, MOST_NOTES = 30, 1000, 2, 20
PARTS = ("Figures", "Verdicts", "Tables", "Provenance")


def page(
    sections: list[Section], runs: pd.DataFrame, studies: list[dict[str, Any]], notes: list[str]
) -> str:
    bodies = (
        _figures(sections),
        _verdicts(sections),
        (_table(table) for section in sections for table in section.tables),
        _provenance(runs, studies),
    )
    css = (files("figures.report") / "page.css").read_text()
    lines = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>nlqn report</title><style>{css}</style>",
        "</head><body><h1>nlqn report</h1><nav>",
        *(f'<a href="#{part.lower()}">{part}</a>' for part in PARTS),
        "</nav>",
        *_notes(notes),
    ]
    for part, body in zip(PARTS, bodies, strict=True):
        lines += [f'<h2 id="{part.lower()}">{part}</h2>', *body]
    return "\n".join([*lines, "</body></html>\n"])


def _notes(notes: list[str]) -> Iterator[str]:
    """The gravest come first. The others are folded away, so that the page opens with a figure."""
    more = [f"... and {len(notes) - MOST_NOTES} more."] if len(notes) > MOST_NOTES else []
    items = [f"<li>{escape(note)}</li>" for note in notes[:MOST_NOTES] + more]
    if items:
        yield f'<ul class="notes">{"".join(items[:OPEN_NOTES])}</ul>'
    if rest := "".join(items[OPEN_NOTES:]):
        yield f'<details><summary>More notes</summary><ul class="notes">{rest}</ul></details>'


def _verdicts(sections: list[Section]) -> Iterator[str]:
    for section in sections:
        if table := section.verdicts:
            yield f"<h3>{escape(section.headline)}</h3><p>{escape(table.caption)}</p>"
            yield html_table(table.shown, table.best_cells, table.marks)


def _figures(sections: list[Section]) -> Iterator[str]:
    for picture in (picture for section in sections for picture in section.pictures):
        data, caption = base64.b64encode(picture.png).decode(), escape(picture.caption)
        yield (
            f'<figure><img src="data:image/png;base64,{data}" alt="{caption}">'
            f"<figcaption>{caption}</figcaption></figure>"
        )


def _table(table: Table) -> str:
    rows = len(table.shown)
    count = f"{rows:,} rows" + (f", the first {MOST_ROWS:,} here" if rows > MOST_ROWS else "")
    return (
        f"<details{' open' if 0 < rows <= OPEN_ROWS else ''}><summary>{escape(table.caption)} "
        f"<small>{count}; tables/{table.name}.csv</small></summary>"
        f"{html_table(table.shown.head(MOST_ROWS), table.best_cells)}</details>"
    )


def _provenance(runs: pd.DataFrame, studies: list[dict[str, Any]]) -> Iterator[str]:
    entries = {f"Study {i}: {study['kind']}": study for i, study in enumerate(studies, start=1)}
    if not runs.empty:
        versions = runs["versions"].value_counts()
        yield html_table(pd.DataFrame([{"runs": n, **json.loads(v)} for v, n in versions.items()]))
        for (task, curve), group in runs.groupby(["task", "curve"], sort=False):
            behind = {"code": group["code"].iloc[0], "seeds": _seeds(sorted(group["seed"]))}
            entries[f"{task}: {curve}"] = group["config"].iloc[0] | behind
    for title, config in entries.items():
        text = "\n".join(f"{key}: {json.dumps(v, ensure_ascii=False)}" for key, v in config.items())
        yield f"<details><summary>{escape(title)}</summary><pre>{escape(text)}</pre></details>"


def _seeds(seeds: list[int]) -> Any:
    is_range = len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1
    return f"{seeds[0]} to {seeds[-1]}" if is_range else seeds
