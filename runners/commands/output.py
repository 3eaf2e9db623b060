"""What commands print, and how they draw."""

import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from figures.output.presentation import Presentation, presented
from runners.config import values
from runners.config.request import Request
from runners.errors import UserError

LONGEST_TABLE, MOST_NAMES = 40, 20


@contextmanager
def drawing(request: Request) -> Iterator[None]:
    """Make and save pictures and tables with the request's styles, labels and notes."""
    import matplotlib  # It is slow to load, and `nlqn run` does without it.

    from figures.plots.style import styled

    fonts, said = logging.getLogger("matplotlib.font_manager"), dict[str, logging.LogRecord]()
    # Matplotlib would name a missing font again for each label.
    fonts.filters = [lambda record: said.setdefault(record.getMessage(), record) is record]
    shown = Presentation(request.labels, request.has_notes)
    with styled([_style(name) for name in request.styles]), presented(shown):
        if matplotlib.rcParams["text.usetex"]:
            warn(["The labels are not LaTeX, so text.usetex gives only its font for formulas."])
            matplotlib.rcParams.update({"text.usetex": False, "mathtext.fontset": "cm"})
        yield
    if unused := shown.labels.keys() - shown.names_seen:
        names = ", ".join(sorted(shown.names_seen)[:MOST_NAMES])
        warn([f"labels: nothing here is called {min(unused)}; there are {names}."])


def _style(name: str) -> Any:
    """Return a known style's name, or a file's settings."""
    import matplotlib.style

    if name == "default" or name in matplotlib.style.available:
        return name
    if not (path := values.path(name)).is_file():
        known = ", ".join(each for each in matplotlib.style.available if each[0] != "_")
        raise UserError(f"style={name} is no file, and none of Matplotlib's styles: {known}")
    try:
        text = path.read_text("utf-8-sig")
    except UnicodeDecodeError:
        raise UserError(f"style={name} is not UTF-8: save it as UTF-8") from None
    with TemporaryDirectory() as folder:  # Matplotlib would take a byte-order mark for a letter.
        (copy := Path(folder, path.name)).write_text(text, encoding="utf-8")
        settings = matplotlib.rc_params_from_file(copy, use_default_template=False)
    if not settings:
        raise UserError(f"style={name} holds no setting of Matplotlib's")
    return settings


def print_rows(table: pd.DataFrame, advice: str) -> None:
    print(table.head(LONGEST_TABLE).to_string(index=False))
    if len(table) > LONGEST_TABLE:
        print(f"... and {len(table) - LONGEST_TABLE} more rows: {advice}")


def warn(notes: Iterable[str]) -> None:
    sys.stdout.flush()
    for note in notes:
        print(f"nlqn: {note}", file=sys.stderr)
