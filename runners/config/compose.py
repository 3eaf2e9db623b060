"""Everything that speaks to Hydra: flags, overrides, sweeps and composition.

`hydra.main` would compose and run a sweep's jobs one by one. Composing them all first lets bad
input stop the command before any run, and lets all runs share one pool.
"""

import codecs
import contextlib
import difflib
import itertools
import math
from argparse import Namespace
from pathlib import Path

import yaml
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.hydra import Hydra
from hydra._internal.sources_registry import SourcesRegistry
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString, Transformer
from hydra.errors import HydraException, MissingConfigException
from hydra.plugins.config_source import ConfigResult
from hydra.types import RunMode
from hydra.version import setbase
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

import conf
from runners.config.schema import Root
from runners.errors import UserError

MAX_COMBINATIONS = 2000  # Each takes Hydra a few tenths of a second.
TEXT_KEYS = ("results", "problem.file", "solver.file", "problem.name", "solver.name")


class DecodingSource(FileConfigSource):
    """Reads YAML with a byte-order mark, which would hide a `# @package` line, and UTF-16."""

    @staticmethod
    def scheme() -> str:
        return "user"

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path, self._normalize_file_name(config_path))
        try:
            data = path.read_bytes()
            is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            text = data.decode("utf-16" if is_utf16 else "utf-8-sig")
            config = OmegaConf.create(text)
        except UnicodeDecodeError as error:
            raise UserError(
                f"{path} is not UTF-8 at byte {error.start}: save it as UTF-8"
            ) from None
        except (yaml.YAMLError, OSError, OmegaConfBaseException, AssertionError) as error:
            raise UserError(f"{path} is no valid YAML: {' '.join(str(error).split())}") from None
        header = self._get_header_dict(text)
        return ConfigResult(self.provider, self.full_path(), config, header)


class Composer:
    """Hydra, set up from the command line of one subcommand."""

    def __init__(self, command: str, argv: list[str]) -> None:
        self._parser = get_args_parser()
        self._parser.prog = f"nlqn {command}"
        self.flags: Namespace = self._parser.parse_intermixed_args(argv)
        self.config_name = self.flags.config_name or "config"

        setbase("1.3")
        ConfigStore.instance().store(name="schema", node=Root)
        search_path = create_config_search_path("pkg://conf")
        SourcesRegistry.instance().register(DecodingSource)
        self.user_folders = []
        if self.flags.config_path:
            self.user_folders.append(_folder(self.flags.config_path))
            search_path.prepend("config-path", f"user://{self.user_folders[-1]}")
        if self.flags.config_dir:
            self.user_folders.append(_folder(self.flags.config_dir))
            _refuse_hidden(self.user_folders[-1])
            search_path.prepend(
                "config-dir", f"user://{self.user_folders[-1]}", SearchPathQuery("schema")
            )
        GlobalHydra.instance().clear()
        self.hydra = Hydra.create_main_hydra2("nlqn", search_path)
        parser = OverridesParser.create(self.hydra.config_loader)
        self.overrides = [_parse(text, parser) for text in self.flags.overrides]
        self._composed: dict[tuple[str, ...], DictConfig] = {}

    def answer_flags(self) -> bool:
        """Print what --help, --cfg and their like ask for, and say whether one did."""
        flags, hydra, name = self.flags, self.hydra, self.config_name
        flags.overrides = lines = [str(override.input_line) for override in self.overrides]
        try:
            if flags.help:
                hydra.app_help(name, self._parser, flags)
            elif flags.hydra_help:
                hydra.hydra_help(name, self._parser, flags)
            elif flags.cfg:
                hydra.show_cfg(name, lines, flags.cfg, flags.package, flags.resolve)
            elif flags.info:
                hydra.show_info(flags.info, name, lines)
            elif flags.shell_completion:
                hydra.shell_completion(name, lines)
            else:
                return False
        except (HydraException, OmegaConfBaseException) as error:
            raise UserError(explain(error)) from error
        return True

    def combinations(self) -> list[list[str]]:
        """Return the overrides of each job of the sweep."""
        choices = [self._choices(override) for override in self.overrides]
        if math.prod(map(len, choices)) > MAX_COMBINATIONS:
            raise UserError(
                f"the sweep has more than the limit of {MAX_COMBINATIONS:,} combinations "
                "(seeds=N is one combination, whatever N is)"
            )
        return [list(combination) for combination in itertools.product(*choices)]

    def compose(self, overrides: list[str]) -> DictConfig:
        key = tuple(overrides)
        if key not in self._composed:
            try:
                self._composed[key] = self.hydra.compose_config(
                    self.config_name, overrides, RunMode.RUN
                )
            except (HydraException, OmegaConfBaseException, ValueError) as error:
                raise UserError(explain(error)) from error
        return self._composed[key]

    def _choices(self, override: Override) -> list[str]:
        if not override.is_sweep_override():
            return [str(override.input_line)]
        if not (self.flags.multirun and override.is_discrete_sweep()):
            raise UserError(
                f"{override.input_line} is a sweep: add -m, and list or range its values. "
                "For one list, write [a,b]; for text with a comma, put it in quotes"
            )
        if override.key_or_group.startswith("hydra"):
            raise UserError(f"Hydra's own settings cannot be swept: {override.input_line}")
        values = itertools.islice(override.sweep_iterator(Transformer.str), MAX_COMBINATIONS + 1)
        return [f"{override.get_key_element()}={value}" for value in values]


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def explain(error: BaseException) -> str:
    """Turn one of Hydra's or OmegaConf's errors into one line."""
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
    return f"{line.rstrip('.')}: {explain(cause)}" if cause else line


def _parse(text: str, parser: OverridesParser) -> Override:
    """Parse one override. Paths and names that Hydra's grammar rejects are taken as text."""
    key, _, value = text.partition("=")
    readings = [text]
    if key in TEXT_KEYS or not value.isascii():
        if not value:
            raise UserError(f"{key} needs a value")
        readings.append(f"{key}={QuotedString(value, Quote.single).with_quotes()}")
    for reading in readings:
        with contextlib.suppress(HydraException):
            return parser.parse_overrides([reading])[0]
    raise UserError(f"cannot read {text!r}: an override is KEY=VALUE")


def _folder(name: str) -> Path:
    if not Path(name).is_dir():
        raise UserError(f"the config folder {name} does not exist")
    return Path(name).resolve()


def _refuse_hidden(folder: Path) -> None:
    """Hydra would take a built-in config in place of a user's with the same name."""
    for path in folder.glob("*/*.yaml"):
        built_in = Path(conf.__file__).parent / path.relative_to(folder)
        if built_in.exists() and not built_in.samefile(path):
            raise UserError(f"{path} has the name of a built-in config: rename it")
