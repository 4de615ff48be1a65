"""Building a user's solver in a private copy of its tree, so that each build holds its formulas."""

import os
import re
import tempfile
import time
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

import jinja2

from adssec.errors import AdssecError
from adssec.heuristics.heuristic import Heuristic
from adssec.outside.described_file import Source
from adssec.outside.hooks import MARK, mark_of, render_header, template_values
from adssec.outside.source_files import copy_tree, file_digest, is_code, is_text, relocated
from adssec.outside.wrapping import install_binary
from adssec.processes.running import Limits, run_process
from adssec.processes.scratch import scratch_file, scratch_folder, writing_scratch
from adssec.solvers.rendering import render
from adssec.solvers.toolchain import BuildError

_BUILD_LIMITS = Limits(wall_seconds=3600)
_INCLUDE = re.compile(rb'^[ \t]*#[ \t]*include[ \t]*["<](?:[^">\n]*/)?([^">\n]+)', re.MULTILINE)


def rendered_files(source: Source, heuristic: Heuristic) -> dict[str, str]:
    files = {source.header: render_header(heuristic, source.slots)} if source.header else {}
    values = template_values(heuristic, source.slots)
    for name, template in source.templates.items():
        try:
            files[name] = render(template, source.folder, **values)
        except (jinja2.TemplateError, UnicodeDecodeError) as error:
            line = f", line {error.lineno}" if hasattr(error, "lineno") else ""
            raise AdssecError(f"{source.folder / template}{line}: {error}") from None
    return files


def write_rendered(source: Source, heuristic: Heuristic, folder: Path) -> list[Path]:
    files = rendered_files(source, heuristic)
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in files]


def _touch(paths: Iterable[Path]) -> None:
    # The file system's own clock is coarse, and could tie with the last build's output.
    now = time.time_ns()
    for path in paths:
        if path.exists():
            os.utime(path, ns=(now, now))


class SourceTree:
    """Many makefiles miss what depends on a header, so none is trusted to know.

    Before a build, the products that hold the last formula are removed. If the new program still
    holds an old formula, whatever includes the header is made to look new, and then all the code.
    """

    def __init__(self, spec: str, source: Source) -> None:
        self._spec, self._source = spec, source
        self.folder = Path(tempfile.mkdtemp(prefix="tree-", dir=scratch_folder()))
        with writing_scratch():
            self._code = list(filter(is_code, copy_tree(source, self.folder)))
        # The products that hold a formula, and the sources that each build must find new.
        self._holders: list[Path] | None = None
        self._stale: list[Path] = []
        self._unmarked: set[str] = set()
        self._proven = False

    def binary(self, heuristic: Heuristic) -> Path:
        """Options play no part in it."""
        key = Heuristic(heuristic.formulas, {}).key
        return scratch_file(
            f"{self.folder.name}-{key}",
            lambda target: install_binary(self._build(heuristic), target),
        )

    def prove_templates(self, stock: Heuristic, has_counters: bool) -> None:
        """A formula that only a template places leaves no mark, so its programs are compared."""
        if self._proven:
            return
        before = file_digest(self.binary(stock))
        for slot in sorted(self._unmarked):
            probe = stock.with_parts({slot: f"({stock.formulas[slot]}) * 3.25 + 1.75"})
            if file_digest(self.binary(probe)) == before:
                raise AdssecError(
                    f"the formula '{slot}' has no effect on {self._spec}: two gave the same "
                    "program; check that a template uses it, and that the build compiles that file"
                )
        if self._unmarked and not has_counters and file_digest(self._build(stock)) != before:
            raise AdssecError(
                f"nothing shows that the builds of {self._spec} hold their formulas, since no two "
                "are alike; call the formulas through 'header', or add [counters]"
            )
        self._proven = True

    @cached_property
    def _includers(self) -> list[Path]:
        """The code that includes a rendered file, however indirectly."""
        included = {path: set(_INCLUDE.findall(path.read_bytes())) for path in self._code}
        rendered = (self._source.header, *self._source.templates)
        names = {os.fsencode(Path(name).name) for name in rendered if name}
        found: list[Path] = []
        while more := [p for p, wanted in included.items() if wanted & names and p not in found]:
            found += more
            names |= {os.fsencode(path.name) for path in more}
        return found

    def _build(self, heuristic: Heuristic) -> Path:
        source = self._source
        # The user's own objects may be older than the hooks, and then hold no mark.
        first = self._holders is None or source.templates
        stale = [*self._stale, *(self._includers if first else ())]
        for wider in (self._includers, self._code, None):
            _touch([*stale, *write_rendered(source, heuristic, self.folder)])
            binary = self._run_build()
            if not (fault := self._fault_in(binary, heuristic)):
                break
            if wider is None:
                raise BuildError(fault)
            self._stale = stale = wider
        if self._holders is None:
            products = (path for path in self.folder.rglob("*") if path.is_file())
            self._holders = [p for p in products if not is_text(p) and MARK.search(p.read_bytes())]
        return binary

    def _run_build(self) -> Path:
        source = self._source
        binary = self.folder / source.binary
        # An earlier formula's binary must not pass for this one's.
        for path in (binary, *(self._holders or ())):
            if path.is_file():
                path.unlink()
        command = [relocated(word, source, self.folder) for word in source.build]
        env = {"TMPDIR": str(scratch_folder()), "PWD": str(self.folder)}
        original, started = source.folder / source.binary, time.time()
        finished = run_process(command, _BUILD_LIMITS, self.folder, env)
        if finished.ended != "exit" or finished.code != 0:
            message = (finished.stdout[-1000:] + finished.stderr[:4000]).strip()
            raise BuildError(f"the build {source.build} of {self._spec} failed: {message}")
        if binary.is_file() and os.access(binary, os.X_OK):
            return binary
        if original.is_file() and original.stat().st_mtime > started - 0.05:
            raise BuildError(
                f"the build {source.build} wrote {original} instead of building in the copy; "
                "make the path by which it reaches your tree relative"
            )
        raise BuildError(
            f"the build {source.build} left no program '{source.binary}'; "
            f"correct 'binary' in {self._spec}"
        )

    def _fault_in(self, binary: Path, heuristic: Heuristic) -> str:
        held = {(m[1].decode(), m[0].decode()) for m in MARK.finditer(binary.read_bytes())}
        wanted = {(slot, mark_of(heuristic, slot)) for slot in heuristic.formulas}
        for slot, _ in sorted(held - wanted):
            return (
                f"the program that {self._spec} builds holds an old formula for '{slot}'; check "
                f"that the solver includes {self._source.header}, and no copy of it, and that the "
                "build compiles the files that do"
            )
        missing = {slot for slot, _ in wanted - held}
        if self._source.templates:
            self._unmarked = missing
            return ""
        for slot in sorted(missing):
            call = f"adssec_slot_{slot}" if slot in self._source.slots else "adssec_bump"
            return (
                f"the formula '{slot}' has no effect on {self._spec}: the built program does not "
                f"hold it; check that the solver calls {call}, and is linked as one file"
            )
        return ""
