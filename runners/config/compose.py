"""From a command line to the configs of its jobs, through Hydra's compose API.

`hydra.main` would compose and run a sweep's jobs one by one. Composing them all first lets bad
input stop the command before any run, and lets all runs share one pool.
"""

import copy
import os
import sys
from functools import cache

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf, read_write

from runners.config import overrides as override_texts
from runners.config import plugins
from runners.config.flags import VERSION_BASE, parse_flags, through_hydra_main
from runners.config.messages import explained
from runners.config.overrides import group_of, key_of
from runners.errors import UserError

CELL_GROUPS = ("problem", "solver")


class Composer:
    def __init__(self, argv: list[str]) -> None:
        self.flags = parse_flags(argv)
        self.user_folders = plugins.install(self.flags.config_path, self.flags.config_dir)
        GlobalHydra.instance().clear()
        hydra.initialize_config_module("conf", job_name="nlqn", version_base=VERSION_BASE)
        self.overrides = override_texts.parse(self.flags.overrides)
        self.is_multirun = self.flags.multirun
        self._composed: dict[tuple[str, ...], DictConfig] = {}
        self._first: DictConfig | None = None
        self._is_group = cache(override_texts.is_group)

    def answer_flags(self) -> bool:
        """Print what --help, --cfg and their like ask for, and say whether one did."""
        if self.flags.printing:
            lines = [str(override.input_line) for override in self.overrides]
            through_hydra_main(self.flags.config_name, [*lines, *self.flags.printing])
        return bool(self.flags.printing)

    def combinations(self) -> list[list[str]]:
        """Return the overrides of each job. The command line wins over `hydra.sweeper.params`."""
        typed = override_texts.expand(self.overrides)
        self.is_multirun |= self.compose(self.outline(typed[0])).hydra.mode == RunMode.MULTIRUN
        for override in self.overrides:
            if override.is_sweep_override() and not self.is_multirun:
                advice = "For one list, write [a,b]; for text with a comma, put it in quotes"
                raise UserError(f"{override.input_line} is a sweep: add -m. {advice}")
        jobs = []
        for given in typed:
            params = self.compose(self.outline(given)).hydra.sweeper.get("params") or {}
            if params and not self.is_multirun:
                print("nlqn: hydra.sweeper.params needs -m or hydra.mode=MULTIRUN", file=sys.stderr)
            texts = [
                f"{key!s}={value}"
                for key, value in (OmegaConf.to_container(params).items() if params else ())  # type: ignore[union-attr]
                if self.is_multirun and key_of(str(key)) not in map(key_of, given)
            ]
            jobs += [more + given for more in override_texts.expand(override_texts.parse(texts))]
            override_texts.refuse_too_many(len(jobs))
        return jobs

    def compose(self, overrides: list[str]) -> DictConfig:
        """The result is shared: copy it before changing it."""
        key = tuple(overrides)
        if key not in self._composed:
            with explained(overrides):
                config = hydra.compose(self.flags.config_name, overrides, return_hydra_config=True)
            self._composed[key] = config
        return self._composed[key]

    def options(self, group: str) -> list[str]:
        """Return the names of a group's configs, ours and the user's."""
        return GlobalHydra.instance().config_loader().get_group_options(group)

    def activated(self, config: DictConfig, overrides: list[str], number: int) -> DictConfig:
        """Return a copy with all that Hydra fills in for a running job."""
        config = copy.deepcopy(config)
        with read_write(config.hydra):
            node, task = config.hydra, [text for text in overrides if group_of(text) != "hydra"]
            node.mode = RunMode.MULTIRUN if self.is_multirun else RunMode.RUN
            node.job.num, node.job.id, node.overrides.task = number, str(number), task
            naming = node.job.config.override_dirname
            named = sorted(text for text in task if key_of(text) not in naming.exclude_keys)
            node.job.override_dirname = naming.item_sep.join(
                text.replace("=", naming.kv_sep, 1) for text in named
            )
        return config

    def set_running(self, config: DictConfig) -> None:
        """Make `${hydra:...}` see this config, and `${now:...}` the first one's time."""
        if self._first is not None:
            OmegaConf.copy_cache(self._first, config)
        with read_write(config.hydra):
            config.hydra.runtime.output_dir = os.path.abspath("results")  # For the next line.
        # Not `set_config`, whose copy of the node would be most of a cell's time.
        HydraConfig.instance().cfg = config  # type: ignore[assignment]
        if not OmegaConf.is_interpolation(config, "results") and OmegaConf.is_list(config.results):
            return  # Several folders are only read.
        node = config.hydra
        folder = (
            os.path.join(node.sweep.dir, str(node.sweep.subdir))
            if self.is_multirun
            else node.run.dir
        )
        with read_write(node):
            node.runtime.output_dir = os.path.abspath(folder)
        self._first = config

    def outline(self, overrides: list[str], with_hydra: bool = True) -> list[str]:
        """Keep what sets Hydra, or chooses a profile or an experiment. Most jobs share that."""
        own = (text for text in overrides if group_of(text) not in (*CELL_GROUPS, "hydra"))
        hydras = [text for text in overrides if with_hydra and group_of(text) == "hydra"]
        return [text for text in own if self._is_group(key_of(text))] + hydras
