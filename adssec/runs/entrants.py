"""From what a user writes after `--with` to a solver that can be run and recognised again."""

import os
import shlex
import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from adssec.errors import AdssecError
from adssec.heuristics.heuristic import Heuristic
from adssec.loading import is_description, load_solver
from adssec.outputs import replacing
from adssec.outside.described_file import read_description
from adssec.outside.source_files import file_digest as file_digest
from adssec.outside.wrapping import OPTIONS, install_binary, is_whole, is_wrapped
from adssec.runs.folder import DESCRIPTION, SOLVER, StoredRun
from adssec.runs.own_solver import check_sources
from adssec.runs.sources import NAME_PREFIX, load_heuristic, run_around
from adssec.solvers.interface import ExportOptions

Command = str | Path | Sequence[str]


def named_commands(texts: Sequence[str]) -> dict[str, list[str]]:
    """The words of each `[NAME=]COMMAND`, by a name of its own."""
    chosen = [name for text in texts if (name := split_name(text)[0])]
    commands: dict[str, list[str]] = {}
    for text in texts:
        name, argv = parse_command(text)
        if not split_name(text)[0]:
            variants = (name if n == 1 else f"{name}-{n}" for n in count(1))
            name = next(free for free in variants if free not in (*chosen, *commands))
        elif name in commands:
            raise AdssecError(f"two solvers are called '{name}'; give each its own name")
        commands[name] = argv
    return commands


def parse_command(text: str) -> tuple[str, list[str]]:
    """The name and words of `[NAME=]COMMAND`. Without a name, the program's own is taken."""
    name, command = split_name(text)
    argv = command_words(command)
    first = Path(os.path.normpath(Path(argv[0].removeprefix(NAME_PREFIX)).absolute()))
    return name or first.name.removesuffix(".toml"), argv


def split_name(text: str) -> tuple[str, str]:
    """The name, which may be empty, and the rest. `kissat --seed=1` has no name."""
    name, equals, command = text.partition("=")
    if not equals or " -" in name or name.startswith(("'", '"')):
        return "", text
    if _exists(text) or shutil.which(text.split()[0]):
        return "", text
    return name.strip(), command


def command_words(command: Command) -> list[str]:
    if isinstance(command, Path) or (isinstance(command, str) and _exists(command)):
        words = [str(command)]
    elif isinstance(command, str):
        try:
            words = shlex.split(command)
        except ValueError as error:
            raise AdssecError(f"cannot split the command {command!r}: {error}") from None
    else:
        words = [str(word) for word in command]
    if not words or not words[0]:
        raise AdssecError("a solver's command is empty; write NAME=COMMAND")
    # A shell leaves the tilde of NAME=~/solver alone.
    return [os.path.expanduser(words[0]), *words[1:]]  # noqa: PTH111


def _exists(text: str) -> bool:
    # Unlike pathlib, these take an overlong command or an unknown user for a missing file.
    return os.path.exists(os.path.expanduser(text))  # noqa: PTH110, PTH111


@dataclass(frozen=True)
class Entrant:
    """An outside command, or a binary that the comparison keeps: a copy, or one that it builds."""

    # If the binary is kept, `{binary}` stands for it.
    command: list[str]
    # Whatever decides the times, each under the words that a message calls it by.
    identity: dict[str, str]
    # The fields of an `OutputFormat`, for a solver with its own way of answering.
    output: dict[str, Any] = field(default_factory=dict)
    binary: Path | None = None
    recipe: tuple[str, Heuristic] | None = None

    @property
    def is_kept(self) -> bool:
        return bool(self.binary or self.recipe)

    def write_binary(self, target: Path) -> None:
        if self.binary:
            install_binary(self.binary, target)
        elif self.recipe:
            spec, heuristic = self.recipe
            with replacing(target) as draft:
                load_solver(spec).export(heuristic, draft, ExportOptions())


def find_entrant(command: Command) -> Entrant:
    """Builds nothing. Raises `AdssecError` if the program or heuristic is not there."""
    first, *arguments = command_words(command)
    is_run = _exists(f"{first}/{DESCRIPTION}")
    if not (is_run or first.startswith(NAME_PREFIX) or first.lower().endswith(".toml")):
        return _outside(first, arguments)
    if arguments:
        raise AdssecError(f"{first} is not a program, so it takes no arguments; remove them")
    run, binary = StoredRun.open(Path(first)) if is_run else None, Path(first, SOLVER)
    if run and not is_whole(binary) and (binary.exists() or _is_finished_portfolio(run)):
        raise AdssecError(f"{binary} is cut off or missing; 'adssec resume' builds it again")
    if run and binary.is_file():
        words, output = _calling_convention(run.settings["solver"])
        # The first release shipped a user's program as it was built, without the words of `run`.
        words = ["{binary}"] if run.command == "portfolio" or is_wrapped(binary) else words
        return Entrant(words, {"program": file_digest(binary)}, output, binary=binary)
    spec, heuristic = load_heuristic(first, None)
    if folder := run_around(first):
        check_sources(folder, load_solver(spec))
    identity = {"solver": spec, "heuristic": heuristic.key}
    return Entrant(["{binary}"], identity, _calling_convention(spec)[1], recipe=(spec, heuristic))


def _is_finished_portfolio(run: StoredRun) -> bool:
    return run.command == "portfolio" and any(each["type"] == "result" for each in run.records())


def _calling_convention(spec: str) -> tuple[list[str], dict[str, Any]]:
    """A user's own solver is run and read as its description says."""
    if not is_description(spec):
        return ["{binary}"], {}
    description = read_description(Path(spec))
    words = [_anchored(word, description.folder) for word in description.run if word != OPTIONS]
    return words, asdict(description.output)


def found_command(words: Sequence[str]) -> list[str]:
    """A program's command that works from any folder. Raises `AdssecError` if it is not there."""
    return _outside(words[0], words[1:]).command


def _outside(first: str, arguments: Sequence[str]) -> Entrant:
    if shutil.which(here := os.path.join(Path.cwd(), first)):  # noqa: PTH118
        first = str(Path(here))
    if not (program := shutil.which(first)):
        if not _exists(first):
            raise AdssecError(f"the program '{first}' was not found; check its name and PATH")
        if Path(first).is_dir():
            raise AdssecError(f"{first} is not a run folder: it has no {DESCRIPTION}")
        raise AdssecError(f"{first} is not executable; use chmod +x, or name its interpreter")
    command = [first, *(_anchored(word, Path.cwd()) for word in arguments)]
    identity = {"command": shlex.join([first, *arguments]), "program": file_digest(program)}
    # Scripts and configurations stand before the instance; proofs and models stand after it.
    for word in command[1:]:
        if "{instance}" in word:
            break
        if Path(word).is_absolute() and os.path.isfile(word):  # noqa: PTH113
            identity[f"file {word}"] = file_digest(word)
    return Entrant(command, identity)


def _anchored(word: str, folder: Path) -> str:
    """A file's path made absolute, so that the command works from anywhere."""
    is_file = ("." in word or "/" in word) and os.path.isfile(folder / word)  # noqa: PTH113
    return str(folder / word) if is_file else word
