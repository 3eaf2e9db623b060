"""What each subcommand does. This is the one package that sees both runners and figures.

Each returns a line for every run that failed.
"""

from collections.abc import Callable

from runners.commands.paper import publish, reproduce
from runners.commands.reading import export, report
from runners.commands.running import run

COMMANDS: dict[str, Callable[[list[str]], list[str]]] = {
    "reproduce": reproduce,
    "run": run,
    "report": report,
    "export": export,
    "publish": publish,
}
