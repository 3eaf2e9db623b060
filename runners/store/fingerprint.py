"""Hashes of the code that decides a run, so that a change in it runs afresh and nothing else does.

Our own files count by their syntax, without comments, docstrings and annotations. A user's file
counts by its bytes, and so does each file that it reads.
"""

import ast
import hashlib
import json
import sys
from collections.abc import Callable, Iterator
from functools import cache
from importlib.metadata import distributions, packages_distributions
from itertools import chain
from pathlib import Path
from typing import Any

from problems.catalog import module_of
from problems.public.cutest.verdicts import verdict

ROOT = Path(__file__).parents[2]
OWN_PACKAGES = ("nlqn", "problems", "runners")
KNOWN = (*OWN_PACKAGES, "figures", "conf", "numpy", "scipy")  # Every run has their versions.
IMPORTED = "import "
IMPORTERS = ("import_module", "__import__")
NOT_BEHAVIOUR = ("annotation", "returns", "type_comment", "type_ignores")
# Always imported, but part of a run only where its config asks for them.
SEARCH = ("nlqn.search", "nlqn.moves", "nlqn.smooth")
VARIANTS = {
    "paper": ("nlqn.paper",),
    "adaptive": (*SEARCH, "nlqn.constrained", "nlqn.noisy"),
    "fit": (*SEARCH, "nlqn.fitting"),
}
OPTIONAL = ("problems.catalog", "runners.run.user_code", *chain(*VARIANTS.values()))
OF_EVERY_VARIANT = "nlqn.search.kind"  # Its defaults serve Algorithm 1 too.
REPLACEABLE = ("sampler", "model", "linesearch", "scaling")  # In Algorithm 1, each by FILE:NAME.
# The packages behind a method or a public test set.
PACKAGES = {
    "cma": ("cma",),
    "uh_cma": ("cma",),
    "mlsl": ("nlopt",),
    "scatter": ("pyscat", "pypesto"),
    "bbob": ("bbobax", "jax"),
    "cutest": ("sif2jax", "jax"),
    "cec2006": ("pymoo",),
    "hard": ("jax",),
}


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


def run_code(config: dict[str, Any]) -> str:
    """Return PROBLEM-SOLVER-PACKAGES. With three hashes, a reader can tell which has changed."""
    problem, solver = config["problem"], config["solver"]
    function, method = problem["function"], solver["method"]
    of_problem = [
        own_code("runners.run.execute", *[module_of(function)] * (function != "custom")),
        *_user_files("problem", problem),
    ]
    if function == "cutest":  # Its verdict holds the signs of its inequalities.
        of_problem.append(str(verdict(problem["which"]).limits()))
    modules = [f"runners.run.solvers.{method}", *VARIANTS.get(method, ())]
    of_solver = [own_code(*modules), *_user_files("solver", solver)]
    packages = releases(*PACKAGES.get(method, ()), *PACKAGES.get(function, ()))
    return "-".join(digest(part)[:12] for part in (of_problem, of_solver, packages))


def releases(*more: str) -> list[str | None]:
    return [_version(name) for name in ("numpy", "scipy", *more)]


def with_files(part: dict[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    """Return a problem's or a solver's config with each path of a user's file changed."""
    changed = dict(part)
    if part.get("file"):
        changed["file"] = change(part["file"])
    if part.get("data"):
        changed["data"] = [change(path) for path in part["data"]]
    for key in filter(part.get, REPLACEABLE):
        path, _, name = part[key].rpartition(":")
        changed[key] = f"{change(path)}:{name}"
    return changed


def code_files(config: dict[str, Any]) -> dict[str, str]:
    """Return the paths of the user's Python files, by their keys."""
    return {
        f"{part}.{key}": given if key == "file" else given.rpartition(":")[0]
        for part in ("problem", "solver")
        for key in ("file", *REPLACEABLE)
        if (given := config.get(part, {}).get(key))
    }


def version_of(name: str, config: dict[str, Any]) -> str | None:
    """Return today's version of something that a run has read. docs/results.md has the names."""
    key, is_source, place = name.partition(":")
    if not is_source:
        return _version(name)
    if place.startswith(IMPORTED):
        return own_code(place.removeprefix(IMPORTED), skipping=())
    file = Path(code_files(config)[key])
    return content((Path() if place.startswith("./") else file.parent) / (place or file.name))


def imported_by(file: Path) -> dict[str, Any]:
    """Return the versions of the packages, and of our modules, that a user's module imports.

    They are read from its syntax, since Python does not tell when it has a module already.
    """
    names = set(_imports(ast.parse(file.read_bytes()))) if file.suffix == ".py" else set()
    ours = [name for name in names if name.split(".")[0] in OWN_PACKAGES and _parse(name)]
    tops = {name.split(".")[0] for name in names} - {*KNOWN, *sys.stdlib_module_names}
    versions = {each: _version(each) for top in tops for each in _distributions().get(top, ())}
    return versions | {f":{IMPORTED}{name}": own_code(name, skipping=()) for name in ours}


def content(path: Path) -> str | None:
    """Hash a file's bytes or a folder's names. In the working folder, `results/` must not count."""
    try:
        if path.is_dir():
            entries = (p for p in path.glob("[!._]*") if p.is_file() or not path.samefile("."))
            return digest(sorted(entry.name for entry in entries))
        return _hash(path.absolute(), path.stat().st_ctime_ns) if path.is_file() else None
    except OSError:
        return None


def _user_files(name: str, part: dict[str, Any]) -> list[str | None]:
    paths = [*code_files({name: part}).values(), *part.get("data", ())]
    return [*map(content, map(Path, paths)), own_code("runners.run.user_code")] if paths else []


@cache
def own_code(*modules: str, skipping: tuple[str, ...] = OPTIONAL) -> str:
    """Hash these modules, and all that they import from here."""
    unused = tuple(part for part in skipping if not any(m.startswith(part) for m in modules))
    found: dict[str, str] = {}
    waiting = list(modules)
    while waiting:
        name = waiting.pop()
        if name in found or (parsed := _parse(name)) is None:
            continue
        found[name], imports = parsed
        waiting += [
            other
            for other in imports
            if other.split(".")[0] in OWN_PACKAGES
            and (other == OF_EVERY_VARIANT or not other.startswith(unused))
        ]
    return digest(found)


@cache
def _hash(path: Path, changed: int) -> str:
    """`changed`, the time of the file's last change, only serves as a key of the cache."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:20]


@cache
def _version(package: str) -> str | None:
    return next((each.version for each in distributions(name=package)), None)


_distributions = cache(packages_distributions)


@cache
def _parse(module: str) -> tuple[str, list[str]] | None:
    """Return a module's hash and imports, or None if the name is no module."""
    base = ROOT.joinpath(*module.split("."))
    for path in (base.with_suffix(".py"), base / "__init__.py"):
        if path.is_file():
            tree = ast.parse(path.read_bytes())
            return digest(behaviour(tree)), list(_imports(tree))
    return None


def _imports(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(IMPORTERS):
            names = (getattr(argument, "value", None) for argument in node.args[:1])
            yield from (name for name in names if isinstance(name, str) and name[:1].isalpha())


def behaviour(node: Any) -> Any:
    """Return the syntax as plain data that is the same under every Python version."""
    if isinstance(node, list):
        return [behaviour(item) for item in node if not _is_docstring(item)]
    if not isinstance(node, ast.AST):
        return repr(node)
    if isinstance(node, ast.JoinedStr):  # Some versions pad f-strings with empty text.
        return behaviour([part for part in node.values if getattr(part, "value", None) != ""])
    fields = {
        name: behaviour(value)
        for name, value in ast.iter_fields(node)
        if name not in NOT_BEHAVIOUR and value is not None and value != []
    }
    return [type(node).__name__, fields]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
