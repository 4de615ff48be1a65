"""Picks the command, and turns a user's mistake into one line on stderr."""

import argparse
import contextlib
import functools
import gc
import importlib
import io
import os
import sys
from collections.abc import Callable, Sequence
from typing import NoReturn

from adssec.errors import AdssecError, Stopped, did_you_mean
from adssec.version import __version__

# Each is a module here with EXAMPLE, add_arguments(parser) and run(arguments) -> exit status.
# A module imports heavy libraries inside run(), so that help is quick and MPI ranks stay small.
COMMANDS = {
    "evolve": "evolve a faster solver for a family of instances",
    "resume": "continue a stopped run, or extend a finished one",
    "solve": "answer one formula with what a store has learnt, and record it there",
    "learn": "make a store's solver faster on the formulas that it has recorded",
    "analyze": "summarise runs or a store, and write tables, figures and a report",
    "export": "build a standalone solver from a run, a store, a heuristic or a schedule",
    "compare": "time solvers side by side",
    "generate": "write a seeded family of instances",
    "schedule": "compute a solver schedule from a table of runtimes",
    "portfolio": "evolve solvers that complement each other",
    "starter": "write the files that connect your own solver",
    "doctor": "check the compiler, MPI and the cache",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise AdssecError(f"{message}; see '{self.prog} --help'")


def _overview() -> str:
    commands = "\n".join(f"  {name:<11}{summary}" for name, summary in COMMANDS.items())
    return (
        "usage: adssec COMMAND [options]\n\n"
        "Evolve a faster SAT solver for your family of instances.\n\n"
        f"commands:\n{commands}\n\n"
        "example:\n  adssec evolve my/cnfs --time 10m\n\n"
        "'adssec COMMAND --help' lists a command's options; 'adssec --version' gives the version."
    )


def _parse(name: str, argv: Sequence[str]) -> Callable[[], int]:
    if name in ("-h", "--help", "--version"):
        print(f"adssec {__version__}" if name == "--version" else _overview())
        return lambda: 0
    if name not in COMMANDS:
        raise AdssecError(f"unknown command '{name}'; {did_you_mean(name, COMMANDS)}")
    command = importlib.import_module(f"adssec.cli.{name}")
    parser = _Parser(
        prog=f"adssec {name}",
        description=COMMANDS[name],
        epilog=f"example:\n  {command.EXAMPLE}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.add_arguments(parser)
    flags = list(parser._option_string_actions)
    for word in argv[: argv.index("--")] if "--" in argv else argv:
        if word.startswith("--") and (flag := word.partition("=")[0]) not in flags:
            raise AdssecError(f"unknown option '{flag}'; {did_you_mean(flag, flags)}")
    return functools.partial(command.run, parser.parse_intermixed_args(argv))


def _run(name: str, argv: Sequence[str]) -> int:
    if name == "solve" and not {"-h", "--help"} & set(argv):
        # Its options are the solver's to read, and under a launcher each rank solves for itself.
        from adssec.continuous.solving import become_solver

        become_solver(argv)
    from adssec.workers.launchers import is_worker_rank

    if not is_worker_rank():
        return _parse(name, argv)()
    # Rank 0 has the same words, and speaks for all. A failure here might end it before it has.
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            command = _parse(name, argv)
    except AdssecError:
        return 0
    return command()


def main(argv: Sequence[str] | None = None) -> int:
    # Python's default collects every 700 objects, which costs a tenth of our imports' time.
    gc.set_threshold(50_000)
    name, *rest = (sys.argv[1:] if argv is None else argv) or ["--help"]
    status = _status_of(name, rest)
    if world := sys.modules.get("adssec.workers.mpi_world"):
        world.note_exit_status(status)
    return status


def _status_of(name: str, argv: Sequence[str]) -> int:
    try:
        return _run(name, argv)
    except AdssecError as error:
        print(f"adssec: {error}", file=sys.stderr)
        if isinstance(error, Stopped):
            return os.EX_TEMPFAIL
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"adssec: {place}{error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1
