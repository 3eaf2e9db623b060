"""What each subcommand does. This is the one package that sees both runners and figures."""

from runners.commands.inspecting import inspect
from runners.commands.paper import publish, reproduce
from runners.commands.reading import export, report
from runners.commands.running import run
from runners.config.compose import Composer
from runners.config.flags import complete
from runners.errors import UserError

COMMANDS = {each.__name__: each for each in (reproduce, run, inspect, report, export, publish)}


def perform(command: str, argv: list[str]) -> list[str]:
    """Return a line for every run that failed."""
    if {"-sc", "--shell-completion"} & {command, *argv}:
        complete([word for word in (command, *argv) if word not in COMMANDS], list(COMMANDS))
        return []
    if command not in COMMANDS:
        raise UserError(f"unknown command {command!r}; choose from {', '.join(COMMANDS)}")
    composer = Composer(argv)
    return [] if composer.answer_flags() else COMMANDS[command](composer)
