"""Hydra's flags. Those that only print are answered by `hydra.main` itself."""

import argparse
import os
import sys
from collections.abc import Callable
from typing import Any, NoReturn
from unittest import mock

import hydra
from hydra._internal.utils import get_args_parser
from hydra.core.global_hydra import GlobalHydra
from omegaconf import DictConfig

from runners.config import plugins
from runners.config.messages import explained
from runners.errors import UserError

VERSION_BASE = "1.3"
PRINTING = ("help", "hydra_help", "shell_completion", "resolve", "cfg", "info", "package")


def parse_flags(argv: list[str]) -> argparse.Namespace:
    """`printing` holds the flags that ask Hydra to print something, as they were given."""

    def refuse(message: str) -> NoReturn:
        raise UserError(message)

    parser = get_args_parser()
    parser.set_defaults(config_name="config")
    parser.error = refuse  # type: ignore[method-assign]
    flags = parser.parse_intermixed_args(argv)
    if flags.experimental_rerun:
        raise UserError("--experimental-rerun is not supported: repeat the command instead")
    if (flags.resolve or flags.package) and not (flags.cfg or flags.help):
        raise UserError("--resolve and --package go with --cfg")
    given = {name.replace("_", "-"): value for name in PRINTING if (value := getattr(flags, name))}
    flags.printing = [f"--{name}" + f"={v}" * (v is not True) for name, v in given.items()]
    return flags


@explained()
def through_hydra_main(
    config_name: str, argv: list[str], task: Callable[[DictConfig], Any] | None = None
) -> None:
    """Let Hydra handle a command line. Its errors are raised, and not printed."""

    def nothing(config: DictConfig) -> None: ...

    GlobalHydra.instance().clear()
    with (
        mock.patch.object(sys, "argv", [sys.argv[0], *argv]),
        mock.patch.dict(os.environ, HYDRA_FULL_ERROR="1"),
    ):
        try:
            hydra.main("pkg://conf", config_name, VERSION_BASE)(task or nothing)()
        except SystemExit as end:
            if end.code:
                raise UserError(f"Hydra refused {' '.join(argv)}") from None


def complete(argv: list[str], commands: list[str]) -> None:
    """Answer the shell. Hydra knows no subcommands, so it sees the line without one."""
    line = os.environ.get("COMP_LINE", "")
    program, *words = line.split() or ["nlqn"]
    is_query, is_open = any(word.startswith("query=") for word in argv), line.endswith(" ")
    if is_query and len(words) + is_open <= 1:
        print("\n".join(name for name in commands if name.startswith("".join(words))))
        return
    try:
        flags = parse_flags([word for word in words if word not in commands] if is_query else [])
        plugins.install(flags.config_path, flags.config_dir)
    except UserError:
        return  # A half-typed flag.
    rest = " ".join([program, "-m", *flags.overrides]) + " " * (is_open or not flags.overrides)
    with mock.patch.dict(os.environ, COMP_LINE=rest):
        through_hydra_main(flags.config_name, argv)
