"""From the command line to what a command should read, and where and how it should write."""

from dataclasses import dataclass, field, replace
from math import inf
from pathlib import Path
from typing import Any

from hydra.core.override_parser.types import Glob, Override

from nlqn.core.arguments import number_between
from runners.config import added_keys, hydra_settings, values
from runners.config import overrides as override_texts
from runners.config.compose import Composer
from runners.config.messages import explained
from runners.config.overrides import group_of, key_of
from runners.config.plan import Job
from runners.errors import UserError
from runners.store import published
from runners.store.written import FORMATS

FOLDER_KEYS = ("results", "out", "profile", "hydra.run.dir")
DRAWING_KEYS = ("style", "format", "labels", "notes")
REPORT_KEYS = (*DRAWING_KEYS, "published", "baseline", "compare", "gap")
SELECTING = ("problem", "solver", "experiment", "seeds", "budget", "cost")
DEFAULT_FORMATS = ["png", "pdf"]


@dataclass
class Request:
    folders: list[Path]
    out: Path
    published: Path | None
    baseline: str | None
    compare: str | None
    gap: float | None
    styles: list[str]
    formats: list[str]
    labels: dict[str, str]
    has_notes: bool
    references: set[str]  # The keys that interpolations name.
    selection: dict[str, list[Any]] = field(default_factory=dict)  # Each key's allowed values.
    warnings: list[str] = field(default_factory=list)


def read_request(composer: Composer, command: str, keys: tuple[str, ...]) -> Request:
    """The request of a command that runs nothing, and so selects by the keys of runs."""
    selection: dict[str, list[Any]] = {}
    overrides = []
    for override in composer.overrides:
        text = str(override.input_line)
        if group_of(text) in SELECTING and not override.is_delete():
            selection[key_of(text)] = _choices(override)
        elif text[0] != "+" and key_of(text) not in (*FOLDER_KEYS, *keys):
            raise UserError(
                f"{command} takes only {', '.join((*FOLDER_KEYS[:-1], *keys))}, and the keys "
                f"that select runs ({', '.join(SELECTING)}), not {text}"
            )
        elif override.is_sweep_override():
            overrides.append(_as_list(override))
        else:
            overrides.append(text)
    request = request_of(composer, overrides)
    published.refuse_writing(request.out)
    used = {*FOLDER_KEYS, "hydra", *keys, *request.references}
    request.selection, request.warnings = selection, added_keys.unused(overrides, used)
    return request


@explained()
def request_of(composer: Composer, overrides: list[str]) -> Request:
    config = composer.activated(composer.compose(overrides), overrides, 0)
    composer.set_running(config)
    folders = hydra_settings.results_folders(config, overrides)
    given = {key: values.plain(config.get(key)) for key in ("out", *REPORT_KEYS)}
    if (gap := given["gap"]) is not None:
        gap = number_between("gap", values.number(gap), 0, inf)
    if len(folders) > 1 and given["out"] is None:
        raise UserError("several results folders need out=DIR, to write to")
    formats = [str(name).lower() for name in values.listed(given["format"])] or DEFAULT_FORMATS
    if unknown := [name for name in formats if name not in FORMATS]:
        raise UserError(f"format takes {', '.join(FORMATS)} or a list of them, not {unknown[0]}")
    if given["baseline"] is not None and given["compare"] is not None:
        raise UserError("baseline and compare both make the tables versus: give one of them")
    return Request(
        folders,
        folders[0] if given["out"] is None else values.path(given["out"]),
        None if given["published"] is None else values.path(given["published"]),
        given["baseline"],
        given["compare"],
        gap,
        [str(name) for name in values.listed(given["style"])],
        formats,
        _labels({} if given["labels"] is None else given["labels"]),
        given["notes"],
        added_keys.references(config),
    )


def request_beside(composer: Composer, job: Job) -> Request:
    """The request of a command that runs `job`. By default, it writes into that job's folder."""
    of_cells = ("problem", "solver", "experiment.")
    own = [text for text in job.overrides if not key_of(text).startswith(of_cells)]
    request = request_of(composer, own)
    return replace(request, out=job.results) if request.out == request.folders[0] else request


def _labels(given: Any) -> dict[str, str]:
    is_mapping = isinstance(given, dict)
    if not (is_mapping and all(isinstance(text, str) and text.strip() for text in given.values())):
        raise UserError(
            f'labels must be {{NAME:"text", ...}} with each text in quotes, not {given}'
        )
    if len(set(given.values())) < len(given):
        raise UserError("labels gives two names the same text")
    return {str(name): text for name, text in given.items()}


def _as_list(override: Override) -> str:
    """`format=svg,pdf` means the list, since a report sweeps nothing."""
    key = override.get_key_element()
    if key.lstrip("+") not in ("format", *override_texts.LIST_KEYS):
        raise UserError(f"{key} takes one value, not {override.input_line}")
    items = (text.partition("=")[2] for text in override_texts.choices(override))
    return f"{key}=[{','.join(items)}]"


def _choices(override: Override) -> list[Any]:
    if isinstance(override.value(), Glob) or not override.is_sweep_override():
        return [override.value()]
    return [each.value() for each in override_texts.parse(override_texts.choices(override))]
