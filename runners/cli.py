"""The `nlqn` command: its subcommands, and errors as one line."""

import io
import sys

from runners import interrupts
from runners.errors import UserError

USAGE = """\
usage: nlqn COMMAND [KEY=VALUE ...]

  reproduce   run the paper's experiments, draw its figures and judge its claims
  run         run solvers on problems; `nlqn run --help` lists the choices and keys
  inspect     replay runs, with the keys of `run`, and draw what happens inside them
  report      write figures, tables and report.html from stored traces;
              the keys of `run` select runs; baseline=LABEL or compare=KEY pairs them
  export      write stored traces in IOHprofiler's format
  publish     pack the paper's stored runs and the tables into results/published

Every command takes results=DIR (default: results) and writes only there, or to out=DIR.
Tab completion: eval "$(nlqn -sc install=bash)"
"""
RUNS_FAILED, BAD_INPUT = 1, 2


def main() -> int:
    command, *argv = sys.argv[1:] or ["--help"]
    if command in ("-h", "--help"):
        print(USAGE, end="")
        return 0
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name may be beyond the terminal's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with interrupts.heeded():
            from runners.commands import perform  # Here, so that Ctrl-C during imports is quiet.

            failures = perform(command, argv)
    except (UserError, OSError) as error:
        print(f"nlqn: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print(interrupts.MESSAGE, file=sys.stderr)
        return interrupts.STATUS
    for failure in failures:
        print(f"nlqn: failed: {failure}", file=sys.stderr)
    return RUNS_FAILED if failures else 0
