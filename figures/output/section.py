"""Figures and tables on their way to files and to the report."""

from __future__ import annotations

import hashlib
import io
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from figures.output import tables
from figures.output.tables import Best, Place

if TYPE_CHECKING:  # Matplotlib is slow to load, and `nlqn run` does without it.
    from matplotlib.figure import Figure

Files = Iterator[tuple[str, bytes]]  # Paths within the results folder, and their contents.
# So that the same data give the same bytes.
NO_DATE = {"png": {"Software": None}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}


@dataclass
class Picture:
    figure: Figure
    name: str
    caption: str
    data: pd.DataFrame  # The numbers that it shows.

    @cached_property
    def png(self) -> bytes:
        image = self._saved("png")
        self.figure.set_layout_engine("none")  # The other formats keep this layout.
        return image

    def image(self, format: str) -> bytes:
        png = self.png
        return png if format == "png" else self._saved(format)

    def with_palette(self) -> bytes:
        """Return the PNG in 256 colours."""
        from PIL import Image

        image, file = Image.open(io.BytesIO(self.png)).convert("RGB"), io.BytesIO()
        image = image.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        image.save(file, "png", optimize=True)
        return file.getvalue()

    def _saved(self, format: str) -> bytes:
        file = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # The caption has the whole name.
            self.figure.savefig(file, format=format, metadata=NO_DATE[format])
        return file.getvalue()


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    data: pd.DataFrame
    text: pd.DataFrame | None = None  # For readers, where it differs from the CSV's numbers.
    best: Best | None = None
    marks: Sequence[str] = ()  # For report.html: a class of its style sheet for each row.

    @cached_property
    def best_cells(self) -> set[Place]:
        return self.best.places(self.shown) if self.best else set()

    @property
    def shown(self) -> pd.DataFrame:
        return self.data if self.text is None else self.text


@dataclass
class Section:
    headline: str = ""
    verdicts: Table | None = None
    pictures: list[Picture] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    pages: dict[str, str] = field(default_factory=dict)
    left_out: list[tuple] = field(default_factory=list)  # Rows of the table of that name.

    def files(self, formats: Sequence[str] = ("png", "pdf")) -> Files:
        for picture in self.pictures:
            for format in formats:
                yield f"figures/{picture.name}.{format}", picture.image(format)
            yield f"figures/{picture.name}.csv", tables.csv(picture.data).encode()
        for table in [self.verdicts, *self.tables] if self.verdicts else self.tables:
            yield f"tables/{table.name}.csv", tables.csv(table.data).encode()
            yield f"tables/{table.name}.md", tables.markdown(table.shown).encode()
            yield f"tables/{table.name}.tex", tables.latex(table.shown, table.best_cells).encode()
        for name, text in self.pages.items():
            yield name, text.encode()


def file_name(label: str) -> str:
    """Return a name that is safe on any file system, and differs for different labels."""
    readable = re.sub(r"[^A-Za-z0-9]+", "-", label)[:60].strip("-")
    return f"{readable}-{hashlib.sha256(label.encode()).hexdigest()[:6]}".lstrip("-")
