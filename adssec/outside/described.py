"""A user's own solver: a program with options, and with formulas if it is built from source."""

import os
import shlex
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from adssec.errors import AdssecError, capped
from adssec.heuristics.heuristic import Heuristic
from adssec.outside.command_variant import CommandVariant, Pace
from adssec.outside.described_file import Description, Source, read_description
from adssec.outside.source_files import file_digest, source_digests
from adssec.outside.source_tree import SourceTree, write_rendered
from adssec.outside.wrapping import BINARY, INSTANCE, with_options, write_wrapped
from adssec.processes.running import Limits
from adssec.processes.scratch import scratch_folder
from adssec.solvers.interface import Capabilities, Case, ExportOptions, OutputFormat, RunResult


class CommandSolver:
    def __init__(self, spec: str, description: Description) -> None:
        self.spec = spec
        self.space = description.space
        self.output = description.output
        self.counters = tuple(description.output.counters)
        self._description, self._origin = description, description.origin
        usual = replace(description.output, counters={}) == OutputFormat(counters={})
        self.can = Capabilities(
            ("binary", "source") if self.space.terminals else ("binary",),
            launchable=usual,
            needs_check=True,
            reproducible=isinstance(self._origin, Path),
        )
        self.remarks: tuple[str, ...] = ()
        self._embeds = isinstance(self._origin, Source) or _runs_anywhere(self._origin)
        if not self._embeds:
            self.remarks = (
                f"exports will call {self._origin}, which may need the files around it",
            )
        if invented := description.options.invented:
            values = self.space.stock.parameters
            start = ", ".join(capped([f"{n}={v}" for n, v in values.items() if n in invented]))
            self.remarks += (
                f"with no defaults given, the stock solver has {start}; to measure gains from "
                "your own setting, give each a 'default' under [options.NAME]",
            )
        self._pace = Pace()
        self._copy: tuple[SourceTree, dict[str, str]] | None = None

    def files(self) -> list[Path]:
        origin = self._origin
        if isinstance(origin, Source):
            return [*self._description.files, origin.folder]
        named = self._named_files(self._description.folder).values()
        return [*self._description.files, origin, *named]

    def identity(self) -> dict[str, str]:
        origin, folder = self._origin, self._description.folder
        digests = source_digests(origin) if isinstance(origin, Source) else {}
        named = [*self._description.files, *self._named_files(folder).values()]
        for path in named if isinstance(origin, Source) else [*named, origin]:
            name = os.path.relpath(path, folder) if path != origin else str(path)
            digests[name] = file_digest(path)[:16]
        return digests

    def command_line(self, heuristic: Heuristic, instance: str = "FILE") -> str:
        if isinstance(origin := self._origin, Source):
            program = origin.folder / origin.binary
        else:
            program = Path(origin.name) if shutil.which(origin.name) == str(origin) else origin
        files = self._named_files(self._description.folder)
        words = self._words(heuristic, {BINARY: program, INSTANCE: instance} | files)
        return shlex.join(words)

    def compile(self, heuristic: Heuristic) -> CommandVariant:
        self._binary(heuristic)
        built = isinstance(self._origin, Source)
        return CommandVariant(
            lambda: self._words(heuristic, {BINARY: self._binary(heuristic)}),
            self.output,
            self._tree().folder if built else self._description.folder,
            self._pace,
        )

    def export(self, heuristic: Heuristic, target: Path, options: ExportOptions) -> None:
        options.check_against(self.can, self.spec)
        if isinstance(self._origin, Source):
            if options.form == "source":
                write_rendered(self._origin, heuristic, target)
                return
            # This process may have copied the tree before an edit.
            if self._copy and self._copy[1] != self.identity():
                self._copy = None
        self._write_program(heuristic, target)

    def run_exported(self, heuristic: Heuristic, case: Case, limits: Limits) -> RunResult:
        """Away from the tree, as its user will run it."""
        with tempfile.TemporaryDirectory(dir=scratch_folder()) as folder:
            program = Path(folder, "solver")
            self._write_program(heuristic, program)
            variant = CommandVariant(lambda: [str(program)], self.output, Path(folder))
            return variant.run(case, limits)

    def prepare(self, exported: Sequence[Heuristic] = ()) -> None:
        if isinstance(self._origin, Source):
            self._tree().prove_templates(self.space.stock, bool(self.counters))
        for heuristic in exported:
            self._binary(heuristic)

    def _tree(self) -> SourceTree:
        assert isinstance(self._origin, Source)
        if not (self._copy and self._copy[0].folder.exists()):
            self._copy = (SourceTree(self.spec, self._origin), self.identity())
        return self._copy[0]

    def _binary(self, heuristic: Heuristic) -> Path:
        return self._origin if isinstance(self._origin, Path) else self._tree().binary(heuristic)

    def _words(self, heuristic: Heuristic, names: Mapping[str, object]) -> list[str]:
        return with_options(self._run(names), self._description.options.words(heuristic.parameters))

    def _run(self, names: Mapping[str, object]) -> list[str]:
        """`run`, with these names replaced."""
        words = []
        for word in self._description.run:
            flag, equals, value = word.rpartition("=")
            word = flag + equals + str(names.get(value, value))
            for name in (BINARY, INSTANCE):
                word = word.replace(name, str(names.get(name, name)))
            words.append(word)
        return words

    def _named_files(self, folder: Path) -> dict[str, Path]:
        """The files that `run` names by a relative path, as a word or after an equals sign."""
        values = (word.rpartition("=")[2] for word in self._description.run)
        return {
            value: folder / value
            for value in values
            if ("." in value or "/" in value)
            and not value.startswith("/")
            and os.path.isfile(folder / value)  # noqa: PTH113
        }

    def _write_program(self, heuristic: Heuristic, target: Path) -> None:
        binary = self._binary(heuristic)
        built = isinstance(self._origin, Source)
        named = self._named_files(self._tree().folder if built else self._description.folder)
        names = {name: f"{{file {number}}}" for number, name in enumerate(named)}
        files = {names[name]: path for name, path in named.items()}
        if self._embeds:
            files[BINARY] = binary
        else:
            names[BINARY] = str(binary)
        options = self._description.options.words(heuristic.parameters)
        write_wrapped(self._run(names), options, files, target)


class DescribedSolver(CommandSolver):
    def __init__(self, path: str | Path) -> None:
        path = Path(path).absolute()
        super().__init__(str(path), read_description(path))


def _runs_anywhere(program: Path) -> bool:
    """A script, or a program that finds its libraries from its own place, may not."""
    if not os.access(program, os.R_OK):
        raise AdssecError(f"cannot read {program}, so no export could hold it; use chmod +r")
    content = program.read_bytes()
    return content.startswith(b"\x7fELF") and b"$ORIGIN" not in content
