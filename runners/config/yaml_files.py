"""A user's YAML file as a config, within limits that keep a faulty one from running without end."""

from collections import Counter
from pathlib import Path

import yaml
from omegaconf import DictConfig, ListConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from runners.config.overrides import TEXT_KEYS
from runners.errors import UserError

MAX_DEPTH, MAX_REPEATS = 20, 10_000
TOO_DEEP = f"it refers to itself, or nests deeper than the limit of {MAX_DEPTH} levels"
NAMES = {*TEXT_KEYS, *(key.rpartition(".")[2] for key in TEXT_KEYS)}


def load(path: Path) -> tuple[DictConfig | ListConfig, str]:
    """Return the config, and the text in whose first comments Hydra looks for `@package`."""
    try:
        text = yaml.reader.Reader(path.read_bytes()).buffer.strip("\ufeff\0")
        if root := yaml.compose(text, yaml.SafeLoader):
            _walk(root, (), Counter())
        return OmegaConf.create(yaml.serialize(root) if root else ""), text.removeprefix("---")
    except RecursionError:
        raise UserError(f"{path} cannot be read: {TOO_DEEP}") from None
    except yaml.reader.ReaderError as error:
        raise UserError(f"{path} is not UTF-8 at byte {error.position}: save it as UTF-8") from None
    except (yaml.YAMLError, OSError, OmegaConfBaseException, AssertionError, ValueError) as error:
        raise UserError(f"{path} is no valid YAML: {' '.join(str(error).split())}") from None


def _walk(node: yaml.Node, keys: tuple[str, ...], visits: Counter[object]) -> None:
    """Check the limits, and quote names, since YAML would read the name 1.10 as the number 1.1."""
    visits.update([node, *["repeats"] * (node in visits)])
    if len(keys) > MAX_DEPTH:
        raise RecursionError
    if visits["repeats"] > MAX_REPEATS:
        raise ValueError(f"its aliases repeat more than the limit of {MAX_REPEATS:,} values")
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            _walk(value, (*keys, key.value if isinstance(key, yaml.ScalarNode) else ""), visits)
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _walk(item, (*keys, keys[-1] if keys else ""), visits)
    elif keys and keys[-1] in NAMES and "options" not in keys and not node.tag.endswith(":null"):
        node.tag, node.style = "tag:yaml.org,2002:str", "'"
