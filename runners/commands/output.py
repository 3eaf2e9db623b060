"""What commands print, and how they write and draw."""

import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from runners.config import values
from runners.config.request import FORMATS
from runners.errors import UserError
from runners.store.files import write_atomically
from runners.text import decoded

LONGEST_TABLE = 40
IMAGES = [f".{name}" for name in FORMATS]


def write(folder: Path, files: Iterable[tuple[str, bytes]], *stale: str) -> None:
    """Write the files, and remove what an earlier call made of other numbers.

    That is whatever else matches a pattern of `stale`, and a changed picture's other formats.
    """
    written: set[Path] = set()
    unchanged: set[Path] = set()
    for name, data in files:
        path = folder / name
        if path.suffix == ".csv" and path.is_file() and path.read_bytes() == data:
            unchanged |= {path.with_suffix(suffix) for suffix in IMAGES}
        write_atomically(path, data)
        written.add(path)
    pictures = (path for path in written if path.suffix in IMAGES)
    old = {path.with_suffix(suffix) for path in pictures for suffix in IMAGES}
    for path in old.union(*map(folder.glob, stale)) - written - unchanged:
        path.unlink(missing_ok=True)


@contextmanager
def drawing(styles: list[str]) -> Iterator[None]:
    """Make and save pictures in these styles."""
    import matplotlib  # It is slow to load, and `nlqn run` does without it.

    from figures.plots.style import styled

    fonts, said = logging.getLogger("matplotlib.font_manager"), set()

    def is_new(record: logging.LogRecord) -> bool:
        """Matplotlib would name a missing font again for each label."""
        is_said = record.getMessage() in said
        said.add(record.getMessage())
        return not is_said

    with styled([_style(name) for name in styles]):
        if matplotlib.rcParams["text.usetex"]:
            warn(["The labels are not LaTeX, so text.usetex gives only its font for formulas."])
            matplotlib.rcParams.update({"text.usetex": False, "mathtext.fontset": "cm"})
        fonts.addFilter(is_new)
        try:
            yield
        finally:
            fonts.removeFilter(is_new)


def _style(name: str) -> Any:
    """Return a known style's name, or a file's settings."""
    import matplotlib.style

    if name == "default" or name in matplotlib.style.available:
        return name
    if not (path := values.path(name)).is_file():
        known = ", ".join(each for each in matplotlib.style.available if each[0] != "_")
        raise UserError(f"style={name} is no file, and none of Matplotlib's styles: {known}")
    text = decoded(path.read_bytes(), errors="replace")
    with TemporaryDirectory() as folder:  # Matplotlib reads only UTF-8 without a mark.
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
