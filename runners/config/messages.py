"""Hydra's and OmegaConf's errors as one line."""

import difflib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from hydra.errors import HydraException, MissingConfigException
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from runners.errors import UserError


@contextmanager
def explained(overrides: Sequence[str] = ()) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        fault = "a config includes itself through `defaults`, or a value refers to itself"
        raise UserError(f"{fault}: {' '.join(overrides)}".rstrip(": ")) from None
    except MissingMandatoryValue as error:
        raise UserError(f"{error.full_key} needs a value") from error
    except (HydraException, OmegaConfBaseException, ValueError) as error:
        raise UserError(_explain(error)) from error


def _explain(error: BaseException) -> str:
    if isinstance(error, MissingConfigException) and error.options:
        group, _, name = str(error.missing_cfg_file).rpartition("/")
        close = difflib.get_close_matches(name, error.options, n=1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        if "submitit" in name and not close:
            hint = " (it needs the extra: pip install '.[slurm]')"
        return f"unknown {group} {name!r}{hint}; choose from {', '.join(error.options)}"
    cause = error.__cause__
    if isinstance(cause, UserError):
        return str(cause)
    line, *rest = (str(error).strip() or type(error).__name__).splitlines()
    if line.endswith(":") and rest:
        line += f" {rest[0].strip()}"
    if line.startswith("Could not override"):
        return f"unknown key {line.removeprefix('Could not override').strip(' .')}"
    if isinstance(error, OmegaConfBaseException) and error.full_key:
        return f"{error.full_key}: {line}"
    return f"{line.rstrip('.')}: {_explain(cause)}" if cause else line
