"""The two small programs that go around a user's solver: one stops it, one applies its options."""

import os
import re
import shutil
import struct
from collections.abc import Mapping, Sequence
from pathlib import Path

from adssec.errors import AdssecError
from adssec.outputs import replacing, write_whole
from adssec.resources import SOLVER_TEMPLATES
from adssec.solvers.cache import cached_build, source_digest
from adssec.solvers.toolchain import BuildError, run_compiler

BINARY, OPTIONS, INSTANCE = "{binary}", "{options}", "{instance}"
_TRAILER = b"adssec-wrapped-solver 1"
# The wrapper and the launcher of schedules both have these words, and end in such a way.
_CARRIER, _CARRIED = b"is damaged or stripped", re.compile(rb"\d{20}adssec-[a-z -]+ 1\Z")
# The start of a 64-bit ELF file, with the place, size and number of its sections' headers.
_ELF, _ELF_HEADER = b"\x7fELF\2\1", struct.Struct("<40xQ10xHH2x")


def _program(name: str) -> Path:
    def build(target: Path) -> None:
        arguments = ["-O1", "-s", str(SOLVER_TEMPLATES / f"wrapper/{name}.cpp"), "-o", str(target)]
        try:
            run_compiler([*arguments, "-static"])
        except BuildError:
            # Many clusters have no static C library.
            run_compiler(arguments)

    return cached_build(name, [source_digest("wrapper")], build)


def can_stop() -> bool:
    return os.uname().sysname == "Linux"


def stopped_after(seconds: float, command: Sequence[str]) -> list[str]:
    """The command, asked to stop after this much CPU time."""
    return [str(_program("stop")), f"{seconds:.6f}", *command]


def install_binary(binary: Path, target: Path) -> None:
    """Copy by way of a new file: the target may be running, and must never be half written."""
    with replacing(target) as draft:
        shutil.copy(binary, draft)


def with_options(command: Sequence[str], options: Sequence[str]) -> list[str]:
    return [each for word in command for each in (options if word == OPTIONS else [word])]


def write_wrapped(
    command: Sequence[str], options: Sequence[str], files: Mapping[str, Path], target: Path
) -> None:
    """One program that runs the command. It holds each file whose name is in the command.

    solver_templates/wrapper/apply.cpp gives the layout.
    """
    if with_options(command, options) == [BINARY, INSTANCE]:
        install_binary(files[BINARY], target)
        return
    if os.uname().sysname != "Linux":
        raise AdssecError("a solver with options exports on Linux only; export there")
    tuned = b"".join(_pieces(word, files, b"O") for word in options)
    table = b"".join(tuned if word == OPTIONS else _pieces(word, files, b"W") for word in command)
    wrapper = _program("apply").read_bytes()
    write_whole(target, wrapper + table + b"%020d" % len(wrapper) + _TRAILER, executable=True)


def is_wrapped(program: Path) -> bool:
    return program.read_bytes().endswith(_TRAILER)


def is_whole(program: Path) -> bool:
    """Whether it is there, and not cut off as far as its form can tell."""
    content = program.read_bytes() if program.is_file() else b""
    if not _ELF.startswith(content[: len(_ELF)]):
        return True
    if len(content) < _ELF_HEADER.size:
        return False
    start, size, count = _ELF_HEADER.unpack_from(content)
    carries = _CARRIER in content[:start]
    return len(content) >= start + size * count and (
        not carries or bool(_CARRIED.search(content[-100:]))
    )


def _pieces(word: str, files: Mapping[str, Path], ending: bytes) -> bytes:
    def piece(kind: bytes, content: bytes = b"") -> bytes:
        return kind + b"%020d" % len(content) + content

    if word == INSTANCE:
        return piece(b"A")
    pieces = []
    for part in re.split(f"({'|'.join(map(re.escape, [INSTANCE, *files]))})", word):
        if part in files:
            pieces.append(piece(b"F", files[part].read_bytes()))
        else:
            pieces.append(piece(b"I") if part == INSTANCE else piece(b"T", os.fsencode(part)))
    return b"".join([*pieces, piece(ending)])
