"""A user's own solver, built from its description in a private copy of its tree."""

import os
import shutil
import stat
import tempfile
import time
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path

import jinja2

from adssec.errors import AdssecError
from adssec.heuristics.heuristic import Heuristic
from adssec.solvers.described_file import Description, read_description
from adssec.solvers.interface import Capabilities, Case, ExportOptions, RunResult
from adssec.solvers.outside import CommandVariant, install_binary, render_header, template_values
from adssec.solvers.processes import Limits, run_process
from adssec.solvers.rendering import render
from adssec.solvers.scratch import scratch_file, scratch_folder, writing_scratch
from adssec.solvers.toolchain import BuildError

_BUILD_LIMITS = Limits(wall_seconds=3600)
_NEVER_COPIED = (".git", ".hg", ".svn", "CMakeCache.txt")
# A run folder is no source, and a CMake build folder points back into the user's tree.
_MARKS_OF_OUTPUT = ("journal.jsonl", "CMakeCache.txt")


class DescribedSolver:
    can = Capabilities(("binary", "source"), needs_check=True, reproducible=False)

    def __init__(self, path: str | Path) -> None:
        self.spec = str(Path(path).absolute())
        self._description = read_description(Path(self.spec))
        self.space = self._description.space
        self.counters = tuple(self._description.output.counters)

    def files(self) -> list[Path]:
        return [Path(self.spec), self._description.source]

    def compile(self, heuristic: Heuristic) -> CommandVariant:
        def command() -> list[str]:
            binary = str(self._binary(heuristic))
            return [word.replace("{binary}", binary) for word in self._description.run]

        self._binary(heuristic)
        return CommandVariant(command, self._description.output, self._tree)

    def export(self, heuristic: Heuristic, target: Path, options: ExportOptions) -> None:
        if options.form == "library":
            raise AdssecError("your own solver exports a binary or its rendered files, no library")
        if options.form == "source":
            self._write_rendered(heuristic, target)
        else:
            install_binary(self._binary(heuristic), target)

    def run_exported(self, heuristic: Heuristic, case: Case, limits: Limits) -> RunResult:
        return self.compile(heuristic).run(case, limits)

    def prepare(self, exported: Sequence[Heuristic] = ()) -> None:
        for heuristic in (self.space.stock, *exported):
            self._binary(heuristic)

    @cached_property
    def _tree(self) -> Path:
        tree = Path(tempfile.mkdtemp(prefix="tree-", dir=scratch_folder()))
        with writing_scratch():
            _copy_folder(self._description, self._description.source, tree, {scratch_folder()})
        return tree

    def _binary(self, heuristic: Heuristic) -> Path:
        return scratch_file(
            f"{self._tree.name}-{heuristic.key}",
            lambda target: install_binary(self._build(heuristic), target),
        )

    def _build(self, heuristic: Heuristic) -> Path:
        command, binary = self._description.build, self._tree / self._description.binary
        self._write_rendered(heuristic, self._tree)
        # An earlier formula's binary must not pass for this one's.
        if binary.is_file():
            binary.unlink()
        env = {"TMPDIR": str(scratch_folder()), "PWD": str(self._tree)}
        finished = run_process(command, _BUILD_LIMITS, self._tree, env)
        if finished.ended != "exit" or finished.code != 0:
            message = (finished.stdout[-1000:] + finished.stderr[:4000]).strip()
            raise BuildError(f"the build {command} of {self.spec} failed: {message}")
        if not (binary.is_file() and os.access(binary, os.X_OK)):
            raise BuildError(
                f"the build {command} left no program '{self._description.binary}'; "
                f"correct 'binary' in {self.spec}"
            )
        return binary

    def _write_rendered(self, heuristic: Heuristic, folder: Path) -> None:
        description = self._description
        files = {description.header: render_header(heuristic)} if description.header else {}
        for name, template in description.templates.items():
            try:
                files[name] = render(template, description.source, **template_values(heuristic))
            except (jinja2.TemplateError, UnicodeDecodeError) as error:
                line = f", line {error.lineno}" if hasattr(error, "lineno") else ""
                raise AdssecError(f"{description.source / template}{line}: {error}") from None
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
            # The file system's own clock is coarse, and could tie with the last build's output.
            os.utime(folder / name, ns=(time.time_ns(),) * 2)


def _copy_folder(description: Description, folder: Path, copy: Path, above: set[Path]) -> None:
    """Links are followed, so that no build can write through one into the user's files."""
    copy.mkdir(exist_ok=True)
    above = above | {folder.resolve()}
    for path in folder.iterdir():
        names = (path.name, str(path.relative_to(description.source)))
        patterns = (*_NEVER_COPIED, *description.exclude)
        if any(fnmatchcase(name, pattern.rstrip("/")) for name in names for pattern in patterns):
            continue
        if path.is_file():
            _copy_file(path, copy / path.name)
        elif path.is_dir() and path.resolve() not in above and not _is_output(path):
            _copy_folder(description, path, copy / path.name, above)


def _is_output(folder: Path) -> bool:
    return any((folder / mark).exists() for mark in _MARKS_OF_OUTPUT)


def _copy_file(path: Path, copy: Path) -> None:
    status = path.stat()
    shutil.copyfile(path, copy)
    copy.chmod(stat.S_IMODE(status.st_mode) | stat.S_IWUSR)
    # Times are kept for incremental builds, but none may be later than a rendered file's.
    os.utime(copy, ns=(min(status.st_mtime_ns, time.time_ns()),) * 2)
