"""Tables as LaTeX that needs no package, and fits the text width of the class `article`."""

import re
import unicodedata

LINE_WIDTH = 345.0  # Points, in `article` at 10 pt. Its other sizes have wider lines.
COLUMN_GAP = 6.0  # Points.
# For each size in points, how much wider than at 10 pt Computer Modern's letters are drawn.
SIZES = {9: 1.03, 8: 1.07, 7: 1.15, 6: 1.23, 5: 1.37}
WRAP_FROM = 8  # At this size, wrapping is preferred to a smaller font.
LONGEST_WORD = 12  # Characters. A longer word of text may be broken.
ROWS_ON_A_PAGE = 50  # Lines of text. A longer table is cut into several, so that pages can break.
# Upper bounds on the characters' widths, in ems.
WIDTHS = {"ijl.,:;'![]| ": 0.3, "ftr()I-": 0.42, "_/0123456789": 0.51, "mwMW%@…—": 1.05}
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


def typeset(cells: list[list[str]], is_name: list[bool], best: set[Place]) -> str:
    """Numbers become mathematics, except in the columns of names. The `best` cells are bold."""
    words = [
        [_words(text, row == 0 or is_name[i], (row, i) in best) for i, text in enumerate(texts)]
        for row, texts in enumerate(cells)
    ]
    columns = list(zip(*words, strict=True))
    natural = [max(sum(width for _, width in cell) for cell in column) for column in columns]
    least = [max((w for cell in column for _, w in cell), default=0) for column in columns]
    size, widths = _layout(natural, least)
    wraps = [width < own for width, own in zip(widths, natural, strict=True)]

    points = [width * size * SIZES[size] for width in widths]
    kinds = "".join(f"p{{{w:.1f}pt}}" if p else "l" for w, p in zip(points, wraps, strict=True))
    lines, heights = [], []
    for row in words:
        texts = (
            r"\raggedright " * p + _joined(cell, p) for cell, p in zip(row, wraps, strict=True)
        )
        lines.append(" & ".join(texts) + (r" \tabularnewline" if wraps[-1] else r" \\"))
        heights.append(max(map(_line_count, row, widths)))
    opening = [rf"\noindent\begin{{tabular}}{{@{{}}{kinds}@{{}}}}", r"\hline", lines[0], r"\hline"]
    closing, body, height = [r"\hline", r"\end{tabular}\par"], list[str](), heights[0]
    for line, own in zip(lines[1:], heights[1:], strict=True):
        if (height := height + own) > ROWS_ON_A_PAGE * 8 / size:
            body, height = [*body, *closing, r"\medskip", *opening], heights[0] + own
        body.append(line)
    setup = rf"{{\fontsize{{{size}}}{{{1.25 * size:g}}}\selectfont"
    setup += rf"\setlength{{\tabcolsep}}{{{COLUMN_GAP / 2:g}pt}}"
    return "\n".join([setup, *opening, *body, *closing, "}", ""])


def _layout(natural: list[float], least: list[float]) -> tuple[int, list[float]]:
    """Return the largest font in which the columns fit, and their widths in ems."""
    for size, stretch in SIZES.items():
        room = (LINE_WIDTH - COLUMN_GAP * (len(natural) - 1)) / (size * stretch)
        if sum(natural) <= room:
            return size, natural
        if size <= WRAP_FROM and sum(least) <= room:
            break
    # Each column gets room for its longest word, and the same cap on its width beyond that.
    low, high = 0.0, max(natural)
    for _ in range(30):
        cap = (low + high) / 2
        widths = [max(word, min(whole, cap)) for whole, word in zip(natural, least, strict=True)]
        low, high = (cap, high) if sum(widths) <= room else (low, cap)
    return size, [max(word, min(whole, low)) for whole, word in zip(natural, least, strict=True)]


def _words(text: str, is_text: bool, is_best: bool) -> list[tuple[str, float]]:
    """Return the pieces between which a line may break, as LaTeX and with their widths in ems."""
    pieces: list[tuple[str, float]] = []
    # An interval stays on one line.
    for word in re.findall(r"\S+ ?" if is_text else r"\[\S+, \S+\] ?|\S+ ?", text):
        if not is_text and NUMBER.search(word):
            pieces.append(_with_mathematics(word, is_best and not pieces))
            continue
        is_long = len(word.strip()) > LONGEST_WORD
        for piece in re.findall(r".{1,11}[_=/:+]|.{1,8} ?", word) if is_long else [word]:
            pieces.append((_escaped(piece), _width(piece)))
    return pieces


def _with_mathematics(word: str, is_bold: bool) -> tuple[str, float]:
    source, width = "", 0.0
    for index, part in enumerate(NUMBER.split(word)):
        if index % 2 == 0:
            source, width = source + _escaped(part).replace(", ", ",~"), width + _width(part)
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
    return text.translate(str.maketrans(ESCAPES)).replace("--", "-{}-")


def _width(text: str) -> float:
    def of(character: str) -> float:
        usual = LOWER_CASE if character.isascii() and character.islower() else ANY_OTHER
        return next((width for group, width in WIDTHS.items() if character in group), usual)

    return sum(map(of, text))


def _joined(cell: list[tuple[str, float]], wraps: bool) -> str:
    pieces = [piece + r"\allowbreak{}" * (wraps and piece[-1] != " ") for piece, _ in cell[:-1]]
    return "".join([*pieces, *(piece for piece, _ in cell[-1:])])


def _line_count(cell: list[tuple[str, float]], room: float) -> int:
    count, used = 1, 0.0
    for _, width in cell:
        count, used = (count + 1, width) if used + width > room + 1e-9 else (count, used + width)
    return count
