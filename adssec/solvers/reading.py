"""Reading instances through the same C++ reader that exported solvers use."""

import contextlib
import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from adssec.errors import AdssecError
from adssec.instances.limits import FORMULA_GIGABYTES, Allowance, TooLargeError
from adssec.instances.packing import UNPACKING_ERRORS, packer_of
from adssec.processes.running import run_process
from adssec.processes.scratch import scratch_file, scratch_folder, writing_scratch
from adssec.resources import SOLVER_TEMPLATES
from adssec.solvers.cache import cached_build, source_digest
from adssec.solvers.interface import Case
from adssec.solvers.toolchain import as_one_unit, run_compiler

_SAMPLES = 3
_BLOCK_BYTES = 2**20


class _RefusedError(AdssecError):
    """The reader refused a file; the message names it."""


def reader_sources() -> list[Path]:
    return sorted((SOLVER_TEMPLATES / "dimacs").glob("*.cpp"))


def command_sources() -> list[Path]:
    """The reader, and the `main` around it that all exported solvers share."""
    return [*reader_sources(), *sorted((SOLVER_TEMPLATES / "command").glob("*.cpp"))]


def reader_flags() -> list[str]:
    return as_one_unit(reader_sources())


@cache
def _tool() -> Path:
    def build(target: Path) -> None:
        main = SOLVER_TEMPLATES / "dimacs/tool/main.cpp"
        run_compiler(["-O1", "-I", SOLVER_TEMPLATES, *reader_flags(), main, "-o", target])

    return cached_build("dimacs-tool", [source_digest("dimacs", "formula")], build)


def _call(verb: str, case: Case, *arguments: str | Path) -> list[str]:
    with _readable(case.path) as path:
        finished = run_process([_tool(), verb, path, str(int(case.accept_truncated)), *arguments])
    if finished.ended != "exit":
        raise _RefusedError(f"{case.path}: the reader was stopped; is there enough memory?")
    if finished.code != 0:
        raise _RefusedError(finished.stderr.replace(path, case.path))
    return finished.stdout.replace(path, case.path).split("\0")[:-1]


@contextlib.contextmanager
def _readable(path: str) -> Iterator[str]:
    """The path itself, or an unpacked copy if the program that the reader would run is missing."""
    packer = None
    # The reader has the words for a file that cannot be read.
    with contextlib.suppress(OSError), Path(path).open("rb") as file:
        packer = packer_of(file)
    if not packer or shutil.which(packer.program):
        yield path
        return
    with writing_scratch(), tempfile.NamedTemporaryFile(dir=scratch_folder()) as copy:
        allowance = Allowance(Path(path), FORMULA_GIGABYTES)
        try:
            with Path(path).open("rb") as file, packer.open(file) as text:
                while block := text.read(_BLOCK_BYTES):
                    allowance.take(len(block))
                    copy.write(block)
        except UNPACKING_ERRORS as error:
            if getattr(error, "errno", None):
                raise
            raise _RefusedError(
                f"{path}: broken {packer.program} archive; copy or download it again"
            ) from None
        copy.flush()
        yield copy.name


def inspect_instance(path: str, accept_truncated: bool, sketch: bool = False) -> dict[str, Any]:
    """The formula's hash, size and warnings, or else an error. Each message names the file.

    The hash ignores comments, layout, compression and the order of clauses and literals.
    `former_hash` is the one that release 0.1.0 stored, which differs for a stray last 0.
    The `sketch` is for telling near-copies.
    """
    try:
        printed = _call("sketch" if sketch else "inspect", Case(path, 0, accept_truncated))
    except (_RefusedError, TooLargeError) as error:
        return {"path": path, "error": str(error)}
    samples = _SAMPLES if sketch else 0
    summary, *warnings = printed[samples:]
    digest, former_digest, variables, clauses = summary.split()
    return {
        "path": path,
        "hash": digest,
        "former_hash": former_digest,
        "variables": int(variables),
        "clauses": int(clauses),
        "warnings": warnings,
    } | ({"sketch": printed[:samples]} if sketch else {})


def clean_copy(case: Case) -> Path:
    """The case as plain DIMACS that any solver reads. Fetch it anew for each use."""
    try:
        status = Path(case.path).stat()
    except OSError as error:
        raise AdssecError(f"{case.path}: cannot be read: {error.strerror}") from None
    identity = os.fsencode(f"{case!r} {status.st_size} {status.st_mtime_ns}")

    def create(target: Path) -> None:
        _call("copy", case, str(case.shuffle % 2**64), target)

    return scratch_file(f"{hashlib.sha256(identity).hexdigest()[:24]}.cnf", create)


def model_fault(case: Case, output: str) -> str:
    """What is wrong with the `v` lines of a solver's output on the case's clean copy, or ""."""
    with (
        writing_scratch(),
        tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=scratch_folder()) as saved,
    ):
        # The leading comment keeps the output from being taken for an archive or for UTF-16.
        saved.write(f"c output\n{output}")
        saved.flush()
        return _call("check", Case(str(clean_copy(case))), saved.name)[0]
