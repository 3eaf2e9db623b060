"""Tables as LaTeX that needs no package, and fits the text width of the class `article`."""

import math
import re
import unicodedata
from functools import lru_cache

import numpy as np

LINE_WIDTH = 345.0  # Points, in `article` at 10 pt. Its other sizes have wider lines.
COLUMN_GAP = 6.0  # Points.
# For each size in points, how much wider than at 10 pt Computer Modern's letters are drawn.
SIZES = {9: 1.03, 8: 1.07, 7: 1.16}
LONGEST_WORD = 14  # Characters. A longer word of text may be broken.
WITHIN_A_WORD = r"\penalty500{}"
PAGE_HEIGHT = 470.0  # Points. A longer table is cut into several, so that pages can break.
LEADING = 1.25  # The distance between lines, in font sizes.
# Upper bounds on the characters' widths, in ems.
WIDTHS = {
    **{"ijlf.,:;'![]|": 0.3, " -": 0.34, "trs()I": 0.4, "cez": 0.45, "aog_/0123456789": 0.5},
    **{"m%": 0.84, "w": 0.73, "MW@…—": 1.05},
}
LOWER_CASE, ANY_OTHER, BOLD = 0.56, 0.8, 1.16

ESCAPES = {character: "\\" + character for character in "&%$#_{}"} | {
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "…": r"\dots{}", "½": "$1/2$", "∞": r"$\infty$"},
    **{"[": "{[}", "*": "{*}"},  # After a row's \\, these would be read as its options.
    **{"ḡ": r"$\bar g$", "°": r"$^\circ$", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$"},
    **{"×": r"$\times$", "±": r"$\pm$", "²": "$^2$", "³": "$^3$"},
    **{chr(ord("₀") + digit): f"$_{digit}$" for digit in range(10)},
}
for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ":
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    ESCAPES[letter] = f"$\\{name.title() if letter.isupper() else name}$"
NUMBER = re.compile(r"(?<![\w.=])(-?(?:inf|\d(?:[\d,]*\d)?(?:\.\d+)?(?:e-?\d+)?(?:/\d+)?))(?!\w)")

Place = tuple[int, int]  # A cell's row, with the header as row 0, and its column.
Cell = list[tuple[str, float]]  # The pieces between which a line may break, with widths in ems.
Column = list[Cell]


def typeset(cells: list[list[str]], is_name: list[bool], best: set[Place]) -> str:
    """Numbers become mathematics, except in the columns of names. The `best` cells are bold."""
    columns = [
        [_words(text, row == 0 or is_name[i], (row, i) in best) for row, text in enumerate(column)]
        for i, column in enumerate(zip(*cells, strict=True))
    ]
    names = 2 if is_name[1:2] == [True] else 1
    return "\\medskip\n".join(_side_by_side(columns[:names], columns[names:]))


def _side_by_side(names: list[Column], others: list[Column]) -> list[str]:
    """Return one table or, if no font is small enough, several that each repeat the names."""
    size, widths = _layout(names + others)
    if sum(widths) <= _room(size, len(widths)) or len(others) < 2:
        return [_tabular(names + others, size, widths)]
    half = len(others) // 2
    return _side_by_side(names, others[:half]) + _side_by_side(names, others[half:])


def _tabular(columns: list[Column], size: int, widths: list[float]) -> str:
    wraps = [width < _unwrapped(column) for width, column in zip(widths, columns, strict=True)]
    points = [width * size * SIZES[size] for width in widths]
    kinds = "".join(f"p{{{w:.1f}pt}}" if p else "l" for w, p in zip(points, wraps, strict=True))
    # In the last column, \raggedright takes the meaning of \\ for itself.
    ending, rows = r" \tabularnewline" if wraps[-1] else r" \\", list(zip(*columns, strict=True))
    header, *lines = [" & ".join(map(_source, row, wraps)) + ending for row in rows]
    header_height, *heights = [max(map(_line_count, row, widths)) for row in rows]

    opening = [rf"\noindent\begin{{tabular}}{{@{{}}{kinds}@{{}}}}", r"\hline", header, r"\hline"]
    closing, body, height = [r"\hline", r"\end{tabular}\par"], list[str](), header_height
    for line, own in zip(lines, heights, strict=True):
        if (height := height + own) * size * LEADING > PAGE_HEIGHT:
            body, height = [*body, *closing, r"\medskip", *opening], header_height + own
        body.append(line)
    setup = rf"{{\fontsize{{{size}}}{{{LEADING * size:g}}}\selectfont"
    setup += rf"\setlength{{\tabcolsep}}{{{COLUMN_GAP / 2:g}pt}}%"
    return "\n".join([setup, *opening, *body, *closing, "}", ""])


def _layout(columns: list[Column]) -> tuple[int, list[float]]:
    """Return the font's size and the columns' widths in ems."""
    chosen, fewest = (0, list[float]()), math.inf
    for size in SIZES:
        widths = _widths(columns, room := _room(size, len(columns)))
        lines = sum(max(map(_line_count, row, widths)) for row in zip(*columns, strict=True))
        # A smaller font must save a fifth of the lines, unless no larger one fits.
        if fewest == math.inf or (sum(widths) <= room and lines <= 0.8 * fewest):
            chosen, fewest = (size, widths), lines if sum(widths) <= room else math.inf
    return chosen


def _widths(columns: list[Column], room: float) -> list[float]:
    """Each column has room for its longest word. One with more text gets more of what is left."""
    whole = np.array([*map(_unwrapped, columns)])
    least = [max((width for cell in column for _, width in cell), default=0) for column in columns]
    texts = [sum(width for cell in column for _, width in cell) / len(column) for column in columns]
    tried = np.clip(np.geomspace(0.01, 1000, 2000)[:, None] * np.sqrt(texts), least, whole)
    return tried[max((tried.sum(axis=1) <= room).sum() - 1, 0)].tolist()


def _room(size: int, columns: int) -> float:
    return (LINE_WIDTH - COLUMN_GAP * (columns - 1)) / (size * SIZES[size])


def _unwrapped(column: Column) -> float:
    return max(sum(width for _, width in cell) for cell in column)


@lru_cache(10_000)  # Names and many numbers come again in row after row.
def _words(text: str, is_text: bool, is_best: bool) -> Cell:
    pieces: Cell = []
    # A short interval stays on one line.
    for word in re.findall(r"\S+ ?" if is_text else r"\[\S{1,7}, \S{1,7}\] ?|\S+ ?", text):
        if not is_text and NUMBER.search(word):
            pieces.append(_with_mathematics(word, is_best and not pieces))
            continue
        is_long = len(word.strip()) > LONGEST_WORD
        for piece in re.findall(r".{1,11}[_=/:+] ?|.{1,10} ?", word) if is_long else [word]:
            pieces.append((_escaped(piece), _width(piece)))
    return pieces


def _with_mathematics(word: str, is_bold: bool) -> tuple[str, float]:
    source, width = "", 0.0
    for index, part in enumerate(NUMBER.split(word)):
        if index % 2 == 0:
            source, width = (
                source + _escaped(part).replace(", ", ",~" if "]" in word else ", "),
                width + _width(part),
            )
            continue
        digits, _, exponent = part.partition("e")
        formula = digits.replace(",", "{,}").replace("inf", r"\infty")
        width += _width(digits) + 0.4 * digits.startswith("-")
        if exponent:
            formula = (rf"{formula}{{\cdot}}" if digits != "1" else "") + f"10^{{{exponent}}}"
            width += 1.4 + 0.65 * len(exponent)
        source += rf"$\mathbf{{{formula}}}$" if is_bold else f"${formula}$"
    return source, width * (BOLD if is_bold else 1)


def _escaped(text: str) -> str:
    return "".join(ESCAPES.get(character, character) for character in text).replace("--", "-{}-")


def _width(text: str) -> float:
    def of(character: str) -> float:
        usual = LOWER_CASE if character.isascii() and character.islower() else ANY_OTHER
        return next((width for group, width in WIDTHS.items() if character in group), usual)

    return sum(map(of, text))


def _source(cell: Cell, wraps: bool) -> str:
    """The penalty lets a line break within a word, where nothing else will do."""
    if not wraps:
        return "".join(piece for piece, _ in cell)
    text = "".join(piece if piece[-1] == " " else piece + WITHIN_A_WORD for piece, _ in cell)
    return r"\raggedright " + text.removesuffix(WITHIN_A_WORD)


def _line_count(cell: Cell, room: float) -> int:
    count, used = 1, 0.0
    for _, width in cell:
        count, used = (count + 1, width) if used + width > room + 1e-9 else (count, used + width)
    return count
