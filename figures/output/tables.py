"""Tables as CSV, Markdown, LaTeX and HTML. In each, a user's name for a thing stays text."""

import html
import math
import re
from numbers import Real
from typing import Any

import pandas as pd

LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    **{"[": "{[}", "*": "{*}"},  # After a row's \\, these would be read as its options.
    **{"σ": r"$\sigma$", "Δ": r"$\Delta$", "₀": "$_0$", "ḡ": r"$\bar g$", "°": r"$^\circ$"},
    **{"−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "×": r"$\times$"},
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


def latex(table: pd.DataFrame) -> str:
    cells = _cells(table)
    columns = "".join(r"p{0.28\linewidth}" if wraps else "l" for wraps in _long_columns(cells))
    escapes = str.maketrans(LATEX)
    header, *rows = [" & ".join(cell.translate(escapes) for cell in row) + r" \\" for row in cells]
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *rows, r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def html_table(table: pd.DataFrame) -> str:
    cells = _cells(table)
    openings = ['<td class="long">' if wraps else "<td>" for wraps in _long_columns(cells)]

    def line(row: list[str]) -> str:
        pairs = zip(openings, row, strict=True)
        return "".join(f"{opening}{html.escape(text)}</td>" for opening, text in pairs)

    head = "".join(f"<th>{html.escape(text)}</th>" for text in cells[0])
    body = "\n".join(f"<tr>{line(row)}</tr>" for row in cells[1:])
    return f'<div class="scroll"><table><tr>{head}</tr>\n{body}</table></div>'


def _long_columns(cells: list[list[str]]) -> list[bool]:
    return [max(map(len, column)) > WRAP_AT for column in zip(*cells, strict=True)]


def _cells(table: pd.DataFrame) -> list[list[str]]:
    """Return the header and the rows as text on one line each."""
    rows = [list(table.columns), *table.itertuples(index=False)]
    return [
        [number(cell) if isinstance(cell, float) else " ".join(str(cell).split()) for cell in row]
        for row in rows
    ]
