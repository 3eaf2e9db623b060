import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_library_alone_matches_the_whole_distribution():
    whole, alone = (
        tomllib.loads(path.read_text())
        for path in (ROOT / "pyproject.toml", ROOT / "nlqn/pyproject.toml")
    )
    assert alone["project"]["version"] == whole["project"]["version"]
    assert alone["project"]["dependencies"] == whole["project"]["dependencies"][:2]
    folders = (path.parent.relative_to(ROOT) for path in ROOT.glob("nlqn/**/__init__.py"))
    packages = {".".join(folder.parts) for folder in folders if "build" not in folder.parts}
    assert set(alone["tool"]["setuptools"]["packages"]) == packages
