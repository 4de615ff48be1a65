"""Exports solvers that run in turn and in parallel as one file that needs no Python.

The file is the compiled launcher, the embedded solvers and a table of members, one after the
other. Names and commands are in the table alone, so they never reach the compiler.
solver_templates/launcher/plan.hpp gives the layout.
"""

import math
import os
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from adssec.errors import AdssecError
from adssec.outputs import write_whole
from adssec.resources import SOLVER_TEMPLATES
from adssec.solvers.cache import cached_build, source_digest
from adssec.solvers.reading import command_sources
from adssec.solvers.toolchain import BuildError, as_one_unit, run_compiler

_EXPORTED_MARK = b"adssec-exported-solver"
# Such a solver takes its second argument for a result file, not for a proof.
_MINISAT_MARK = b"adssec-minisat-interface"
_TRAILER = b"adssec-exported-solver plan 1"


@dataclass(frozen=True)
class Member:
    """Either a `command` that is found at run time, or an exported `binary` to embed."""

    name: str
    command: tuple[str, ...] = ()
    binary: Path | None = None
    # Its slice of wall-clock time; None is no limit.
    seconds: float | None = None
    # Whether an embedded binary writes proofs as the engine's exports do.
    proves: bool = True


def member_for(name: str, command: Sequence[str], seconds: float | None = None) -> Member:
    """The member that runs this command, embedded if it only names an exported solver."""
    if not command or not (found := shutil.which(command[0])):
        return Member(name, tuple(command), seconds=seconds)
    program = Path(found).absolute()
    if list(command[1:]) in ([], ["{instance}"]) and _is_exported(program):
        return Member(name, binary=program, seconds=seconds)
    # A relative path would stop working as soon as the solver is run from another folder.
    first = str(program) if os.sep in command[0] else command[0]
    return Member(name, (first, *command[1:]), seconds=seconds)


def export_launcher(
    units: Sequence[Sequence[Member]], target: Path, flags: Sequence[str] = ()
) -> None:
    """Write a solver that runs the units in parallel, and each unit's members in order."""
    if not (units := [unit for unit in units if unit]):
        raise AdssecError("there is no solver to export; give at least one member")
    for unit in units:
        for member in unit:
            _check(member)
    content = bytearray(_launcher_binary(flags).read_bytes())
    fields: list[object] = [len(units)]
    for unit in units:
        fields.append(len(unit))
        for member in unit:
            binary = member.binary.read_bytes() if member.binary else b""
            fields += [member.name, member.seconds or 0, len(content), len(binary)]
            fields += [int(bool(binary) and member.proves), len(member.command), *member.command]
            content += binary
    table = b"".join(os.fsencode(str(field)) + b"\0" for field in fields)
    write_whole(
        target, bytes(content) + table + b"%020d" % len(content) + _TRAILER, executable=True
    )


def _is_exported(program: Path) -> bool:
    if not os.access(program, os.R_OK):
        return False
    content = program.read_bytes()
    return (
        content.startswith(b"\x7fELF")
        and _EXPORTED_MARK in content
        and _MINISAT_MARK not in content
    )


def _check(member: Member) -> None:
    if bool(member.command) == bool(member.binary):
        raise AdssecError(f"member {member.name!r} needs either a command or a binary")
    if member.binary and not (member.binary.is_file() and member.binary.stat().st_size):
        raise AdssecError(f"cannot embed {member.binary}: it is missing or empty; export it again")
    if member.seconds is not None and not 0 < member.seconds < math.inf:
        raise AdssecError(f"member {member.name!r} needs a slice above zero, not {member.seconds}")
    if any("\0" in text for text in (member.name, *member.command)):
        raise AdssecError(f"member {member.name!r} has a NUL in its name or command; remove it")


def _launcher_binary(flags: Sequence[str]) -> Path:
    if os.uname().sysname != "Linux":
        raise AdssecError("schedules and portfolios export on Linux only; export there")

    def build(output: Path) -> None:
        first, *rest = [*sorted(SOLVER_TEMPLATES.glob("launcher/*.cpp")), *command_sources()]
        sources: list[str | Path] = ["-I", SOLVER_TEMPLATES, *as_one_unit(rest), first]
        arguments = ["-O2", "-s", *flags, *sources, "-o", output]
        try:
            run_compiler([*arguments, "-static"])
        except BuildError:
            # Many clusters have no static C library.
            run_compiler(arguments)

    key = [source_digest("launcher", "command", "dimacs", "formula"), *flags]
    return cached_build("launcher", key, build)
