"""Hashes of the code that decides a run, so that a change in it runs afresh and nothing else does.

Our own files count by their syntax, without comments, docstrings and annotations. A user's file
counts by its bytes, with those of the modules that it imports from its own folder.
"""

import ast
import hashlib
import json
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from problems.catalog import module_of
from problems.public.cutest.verdicts import verdict
from runners.text import python_source

ROOT = Path(__file__).parents[2]
OWN_PACKAGES = ("nlqn", "problems", "runners")
NOT_BEHAVIOUR = ("annotation", "returns", "type_comment", "type_ignores")
# Always imported, but part of a run only where its config asks for them.
OPTIONAL = ("problems.catalog", "nlqn.paper", "nlqn.search", "runners.run.user_code")
VARIANTS = {
    "paper": "nlqn.paper.algorithm",
    "adaptive": "nlqn.search.loop",
    "fit": "nlqn.search.fits.loop",
}
# The packages behind a method or a public test set.
PACKAGES = {
    "cma": ("cma",),
    "mlsl": ("nlopt",),
    "scatter": ("pyscat", "pypesto"),
    "bbob": ("bbobax", "jax"),
    "cutest": ("sif2jax", "jax"),
    "cec2006": ("pymoo",),
}


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


def run_code(config: dict[str, Any]) -> str:
    problem, solver = config["problem"], config["solver"]
    modules = ["runners.run.execute", f"runners.run.solvers.{solver['method']}"]
    if problem["function"] != "custom":
        modules.append(module_of(problem["function"]))
    if "custom" in (problem["function"], solver["method"]):
        modules.append("runners.run.user_code")
    if solver["method"] in VARIANTS:
        modules.append(VARIANTS[solver["method"]])
    files = [user_code(Path(part["file"])) for part in (problem, solver) if part.get("file")]
    files += [
        hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in problem.get("data", ())
    ]
    if problem["function"] == "cutest":  # Its verdict holds the signs of its inequalities.
        files.append(str(verdict(problem["which"]).limits()))
    packages = [*PACKAGES.get(solver["method"], ()), *PACKAGES.get(problem["function"], ())]
    return digest(own_code(*modules), files, [_version(name) for name in packages])


@cache
def own_code(*modules: str) -> str:
    """Hash these modules, all that they import from here, and NumPy's and SciPy's releases."""
    unused = tuple(part for part in OPTIONAL if not any(m.startswith(part) for m in modules))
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
            if other.split(".")[0] in OWN_PACKAGES and not other.startswith(unused)
        ]
    return digest(found, _version("numpy"), _version("scipy"))


def user_code(file: Path) -> str:
    contents: dict[Path, bytes] = {}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        if path in contents:
            continue
        contents[path] = source = path.read_bytes()
        try:
            names = {name.split(".")[0] for name in _imports(ast.parse(python_source(source)))}
        except (SyntaxError, ValueError):
            continue  # Loading the file will report it.
        for name in sorted(names - set(OWN_PACKAGES)):
            waiting += file.parent.glob(f"{name}.py")
            waiting += sorted(file.parent.glob(f"{name}/**/*.py"))
    return digest([hashlib.sha256(source).hexdigest() for source in contents.values()])


_version = cache(version)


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
