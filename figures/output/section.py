"""Figures and tables on their way to files and to the report."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from figures.output import tables

Files = Iterator[tuple[str, bytes]]  # Paths within the results folder, and their contents.


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    png: bytes
    pdf: bytes


@dataclass(frozen=True)
class Table:
    name: str
    caption: str
    data: pd.DataFrame
    text: pd.DataFrame | None = None  # For readers, where it differs from the CSV's numbers.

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

    def files(self) -> Files:
        for picture in self.pictures:
            yield f"figures/{picture.name}.png", picture.png
            yield f"figures/{picture.name}.pdf", picture.pdf
        for table in [self.verdicts, *self.tables] if self.verdicts else self.tables:
            yield f"tables/{table.name}.csv", tables.csv(table.data).encode()
            yield f"tables/{table.name}.md", tables.markdown(table.shown).encode()
            yield f"tables/{table.name}.tex", tables.latex(table.shown).encode()
        for name, text in self.pages.items():
            yield name, text.encode()


def file_name(label: str) -> str:
    """Return a name that is safe on any file system, and differs for different labels."""
    readable = re.sub(r"[^A-Za-z0-9]+", "-", label)[:60].strip("-")
    return f"{readable}-{hashlib.sha256(label.encode()).hexdigest()[:6]}".lstrip("-")
