"""Hydra plugins, which put users' config folders on the search path and read their files."""

from pathlib import Path
from typing import ClassVar

from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins
from hydra.plugins.config_source import ConfigResult
from hydra.plugins.search_path_plugin import SearchPathPlugin

import conf
from runners.config import yaml_files
from runners.config.schema import Root
from runners.errors import UserError

PAPER_EXPERIMENTS = (
    *("angles", "theorems", "benchmark", "siam"),
    *("readings", "explanations", "signal_to_noise"),
)
RESERVED = (
    *(f"problem/{name}" for name in ("levy", "salomon", "rcigar", "siam")),
    *(f"solver/{name}" for name in ("nlqn", "cma_es", "rbfgs")),
    *(f"experiment/{name}" for name in PAPER_EXPERIMENTS),
)


class UserSource(FileConfigSource):
    """Hydra's own source has no limits, and misses a `# @package` line after a byte-order mark."""

    @staticmethod
    def scheme() -> str:
        return "user"

    def load_config(self, config_path: str) -> ConfigResult:
        config, text = yaml_files.load(Path(self.path, self._normalize_file_name(config_path)))
        return ConfigResult(self.provider, self.full_path(), config, self._get_header_dict(text))


class OwnChoices(UserSource):
    """A user's problems, solvers and so on come first, so that no new built-in can hide one."""

    @staticmethod
    def scheme() -> str:
        return "choices"

    def is_config(self, config_path: str) -> bool:
        return "/" in config_path and super().is_config(config_path)


class UserFolders(SearchPathPlugin):
    """Hydra makes its own instance, so the folders are the class's."""

    config_path: ClassVar[Path | None] = None
    config_dir: ClassVar[Path | None] = None

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        if self.config_path:
            search_path.prepend("config-path", f"user://{self.config_path}")
        if self.config_dir:
            search_path.append("config-dir", f"user://{self.config_dir}")
            own = f"{OwnChoices.scheme()}://{self.config_dir}"
            search_path.prepend("config-dir", own, SearchPathQuery("main"))


def install(config_path: str | None, config_dir: str | None) -> list[Path]:
    """Register the schema and the plugins, and return the user's folders."""
    ConfigStore.instance().store(name="schema", node=Root)
    UserFolders.config_path, UserFolders.config_dir = _folder(config_path), _folder(config_dir)
    if UserFolders.config_dir:
        _refuse_hidden(UserFolders.config_dir)
    for plugin in (UserSource, OwnChoices, UserFolders):
        Plugins.instance().register(plugin)
    return [folder for folder in (UserFolders.config_path, UserFolders.config_dir) if folder]


def _folder(name: str | None) -> Path | None:
    if name is not None and not Path(name).is_dir():
        raise UserError(f"the config folder {name} does not exist")
    return None if name is None else Path(name).resolve()


def _refuse_hidden(folder: Path) -> None:
    """The paper's experiments must not run on a user's config that merely has the same name."""
    for name in RESERVED:
        path, built_in = folder / f"{name}.yaml", Path(conf.__file__).parent / f"{name}.yaml"
        if path.exists() and not built_in.samefile(path):
            raise UserError(f"{path} has the name of a built-in config: rename it")
