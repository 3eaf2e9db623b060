"""What identifies a run."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from runners.store import former_keys
from runners.store.fingerprint import code_files, digest, with_files


@dataclass(frozen=True)
class Setting:
    """A problem, a solver and a budget, and the hash of the code that runs them."""

    config: dict[str, Any]
    code: str

    @cached_property
    def setting_id(self) -> str:
        """The same for every seed and every state of the code."""
        return former_keys.setting_id(self.config)

    @cached_property
    def content_id(self) -> str:
        """Without the places of a user's files, whose content is part of `code`."""
        parts = {key: with_files(self.config[key], lambda _: "") for key in ("problem", "solver")}
        return digest(self.config | parts, self.code)


@dataclass(frozen=True)
class Run:
    setting: Setting
    seed: int
    results: Path  # The folder that it is stored in.

    @property
    def run_id(self) -> str:
        """With a user's code, it is whole only once the run has shown what it reads."""
        return digest(self.setting.content_id, self.seed)

    def whole_id(self, reads: dict[str, str]) -> str:
        return f"{self.run_id}-{digest(reads)[:10]}" if reads else self.run_id

    @property
    def unfinished_id(self) -> str:
        return self.whole_id(code_files(self.setting.config))

    def __str__(self) -> str:
        config = self.setting.config
        return (
            f"problem={config['problem']['name']} dim={config['problem']['dim']} "
            f"solver={config['solver']['name']} seed={self.seed} (run {self.unfinished_id})"
        )
