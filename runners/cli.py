"""The `nlqn` command: its subcommands, and errors as one line."""

import signal
import sys

from runners.errors import UserError
from runners.text import escape_what_cannot_be_printed

USAGE = """\
usage: nlqn COMMAND [KEY=VALUE ...]

  reproduce   run the paper's experiments, draw its figures and judge its claims
  run         run solvers on problems; `nlqn run --help` lists the choices and keys
  report      write figures, tables and report.html from stored traces;
              the keys of `run` select runs, and baseline=LABEL compares with one
  export      write stored traces in IOHprofiler's format
  publish     pack the paper's stored runs and the tables into results/published

Every command takes results=DIR (default: results) and writes only there, or to out=DIR.
Tab completion: eval "$(nlqn -sc install=bash)"
"""
RUNS_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main() -> int:
    command, *argv = sys.argv[1:] or ["--help"]
    if command in ("-h", "--help"):
        print(USAGE, end="")
        return 0
    escape_what_cannot_be_printed()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        from runners.commands import COMMANDS  # Here, so that Ctrl-C during imports is quiet.

        if {"-sc", "--shell-completion"} & {command, *argv}:
            from runners.config.flags import complete

            complete([word for word in (command, *argv) if word not in COMMANDS], list(COMMANDS))
            return 0
        if command not in COMMANDS:
            raise UserError(f"unknown command {command!r}; choose from {', '.join(COMMANDS)}")
        failures = COMMANDS[command](argv)
    except (UserError, OSError) as error:
        print(f"nlqn: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("nlqn: interrupted. Finished runs are kept; repeat to go on.", file=sys.stderr)
        return INTERRUPTED
    for failure in failures:
        print(f"nlqn: failed: {failure}", file=sys.stderr)
    return RUNS_FAILED if failures else 0
