"""Tables as CSV, Markdown, LaTeX and HTML. In each, a user's name for a thing stays text."""

import html
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from figures.output.latex import Place, typeset

# These columns hold users' names, which stay text even where they look like numbers.
NAMES = {
    *("problem", "solver", "group", "setting", "key", "first", "second", "better", "left out of"),
    *("best solver", "peer", "best peer", "best single peer", "highest on", "source"),
}
WRAP_AT = 45  # Characters. A column with longer text wraps.


def number(value: float) -> str:
    """Three digits or more, without an exponent where that is easy to read."""
    if math.isnan(value):
        return "n/a"
    if 1000 <= abs(value) < 1e7:
        return f"{value:,.0f}"
    return re.sub(r"e\+?(-?)0?", r"e\1", f"{value:.3g}")


def with_interval(value: float, low: float, high: float) -> str:
    if low == high or math.isnan(value):
        return number(value)
    return f"{number(value)} [{number(low)}, {number(high)}]"


def csv(table: pd.DataFrame, float_format: str | None = "%.8g") -> str:
    """A spreadsheet would run a cell that begins with = + - or @, so that gets an apostrophe."""

    def inert(cell: Any) -> Any:
        is_formula = not isinstance(cell, Real) and str(cell).lstrip().startswith(tuple("=+-@"))
        return f"'{cell}" if is_formula else cell

    safe = table.rename(columns=inert)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = pd.Series(map(inert, safe[name]), safe.index, dtype=object)
    return safe.to_csv(index=False, float_format=float_format, lineterminator="\n")


def markdown(table: pd.DataFrame) -> str:
    # An underscore inside a word is no emphasis, and brackets alone are no link.
    special = re.compile(r"[\\`*<>|&~$]|(?<![^\W_])_|_(?![^\W_])|(?<=\])[(\[]")
    header, *rows = [[special.sub(r"\\\g<0>", cell) for cell in row] for row in _cells(table)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def latex(table: pd.DataFrame, best: Collection[Place] = ()) -> str:
    return typeset(_cells(table), [name in NAMES for name in table.columns], set(best))


def html_table(table: pd.DataFrame, best: Collection[Place] = (), marks: Sequence[str] = ()) -> str:
    """`marks` has a class of the style sheet for each row."""
    cells = _cells(table)
    openings = ['<td class="long">' if wraps else "<td>" for wraps in _long_columns(cells)]

    def line(row: int) -> str:
        texts = [html.escape(text) for text in cells[row]]
        texts = [f"<b>{text}</b>" if (row, i) in best else text for i, text in enumerate(texts)]
        opening = f'<tr class="{marks[row - 1]}">' if marks and marks[row - 1] else "<tr>"
        return opening + "".join(map("{}{}</td>".format, openings, texts)) + "</tr>"

    head = "".join(f"<th>{html.escape(text)}</th>" for text in cells[0])
    body = "\n".join(map(line, range(1, len(cells))))
    return f'<div class="scroll"><table><tr>{head}</tr>\n{body}</table></div>'


@dataclass(frozen=True)
class Best:
    """Which cells to mark: the best estimates among the rows that agree in the columns `within`."""

    within: Sequence[str]
    lowest: Sequence[str] = ()
    highest: Sequence[str] = ()
    baseline: float = math.nan  # The value of a rival that has no row.

    def places(self, table: pd.DataFrame) -> set[Place]:
        """Cells that are shown alike tie. Where all tie, none is marked."""
        shown, found = pd.DataFrame(_cells(table)[1:], columns=table.columns), set()
        for name in (*self.lowest, *self.highest):
            estimates = shown[name].astype(str).str.replace(r",|[ /].*", "", regex=True)
            sign = 1 if name in self.lowest else -1
            costs = sign * pd.to_numeric(estimates, errors="coerce")
            rivals = costs.groupby([shown[column] for column in self.within])
            lowest = np.fmin(rivals.transform("min"), sign * self.baseline)
            highest = np.fmax(rivals.transform("max"), sign * self.baseline)
            is_best = (costs == lowest) & (costs < highest)
            found |= {(row + 1, table.columns.get_loc(name)) for row in shown.index[is_best]}
        return found


def _long_columns(cells: list[list[str]]) -> list[bool]:
    return [max(map(len, column)) > WRAP_AT for column in zip(*cells, strict=True)]


def _cells(table: pd.DataFrame) -> list[list[str]]:
    """Return the header and the rows as text on one line each."""
    rows = [list(table.columns), *table.itertuples(index=False)]
    return [
        [number(cell) if isinstance(cell, float) else " ".join(str(cell).split()) for cell in row]
        for row in rows
    ]
