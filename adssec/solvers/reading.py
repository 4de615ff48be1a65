"""Reading instances through the same C++ reader that exported solvers use."""

import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from adssec.errors import AdssecError
from adssec.resources import SOLVER_TEMPLATES
from adssec.solvers.cache import cached_build, source_digest
from adssec.solvers.interface import Case
from adssec.solvers.processes import run_process
from adssec.solvers.scratch import scratch_file, scratch_folder
from adssec.solvers.toolchain import as_one_unit, run_compiler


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
    finished = run_process([_tool(), verb, case.path, str(int(case.accept_truncated)), *arguments])
    if finished.ended != "exit":
        raise _RefusedError(f"{case.path}: the reader was stopped; is there enough memory?")
    if finished.code != 0:
        raise _RefusedError(finished.stderr)
    return finished.stdout.split("\0")[:-1]


def inspect_instance(path: str, accept_truncated: bool) -> dict[str, Any]:
    """The formula's hash, size and warnings, or else an error. Each message names the file.

    The hash ignores comments, layout, compression and the order of clauses and literals.
    """
    try:
        summary, *warnings = _call("inspect", Case(path, accept_truncated=accept_truncated))
    except _RefusedError as error:
        return {"path": path, "error": str(error)}
    digest, variables, clauses = summary.split()
    return {
        "path": path,
        "hash": digest,
        "variables": int(variables),
        "clauses": int(clauses),
        "warnings": warnings,
    }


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
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=scratch_folder()) as saved:
        # The leading comment keeps the output from being taken for an archive or for UTF-16.
        saved.write(f"c output\n{output}")
        saved.flush()
        return _call("check", Case(str(clean_copy(case))), saved.name)[0]
