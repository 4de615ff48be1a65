"""Finding the C++ compiler and running it."""

import os
import shlex
import shutil
import tempfile
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from adssec.errors import AdssecError
from adssec.processes.running import Limits, run_process
from adssec.processes.scratch import scratch_folder, writing_scratch

# No fused multiply-add: a formula must round alike in training and in every export.
LANGUAGE_FLAGS = ("-std=c++17", "-ffp-contract=off")
_BUILD_LIMITS = Limits(wall_seconds=1800)


class BuildError(AdssecError):
    """A build failed; the message holds the compiler's own."""


@cache
def compiler() -> tuple[str, ...]:
    """The command in `CXX`, or else the first of the usual compilers on the path."""
    if chosen := shlex.split(os.environ.get("CXX", "")):
        if not shutil.which(chosen[0]):
            raise AdssecError(f"CXX names '{chosen[0]}', which was not found; correct or unset it")
        return tuple(chosen)
    for name in ("g++", "clang++", "c++"):
        if shutil.which(name):
            return (name,)
    raise AdssecError("no C++ compiler found; install g++ or clang++, or name one in CXX")


@cache
def compiler_version() -> str:
    return run_process([*compiler(), "--version"]).stdout.partition("\n")[0]


@cache
def compiler_target() -> str:
    return run_process([*compiler(), "-dumpmachine"]).stdout.strip()


def as_one_unit(sources: Iterable[Path]) -> list[str]:
    """Flags that put these sources into the compiled file, so headers are parsed only once."""
    return [word for source in sources for word in ("-include", str(source))]


def run_compiler(arguments: Sequence[str | Path], cwd: Path | None = None) -> None:
    # The compiler's temporary files go to scratch, where a killed build cannot strand them.
    # Its messages stay in English, so that a full disk can be told from a faulty source.
    environment = {"TMPDIR": str(scratch_folder()), "LANGUAGE": "C"}
    argv = [*compiler(), *LANGUAGE_FLAGS, *arguments]
    finished = run_process(argv, _BUILD_LIMITS, cwd, environment)
    with writing_scratch():
        if finished.ended != "exit" or finished.code != 0:
            raise BuildError(f"the C++ compiler failed: {finished.stderr.strip()[:4000]}")


@cache
def if_supported(*flags: str) -> tuple[str, ...]:
    """These flags if a program links with them, or else none.

    Link-time optimisation needs a plug-in, and `-static` needs libraries, that many systems lack.
    """
    with writing_scratch(), tempfile.TemporaryDirectory(dir=scratch_folder()) as folder:
        Path(folder, "probe.cpp").write_text("int main() { delete new int; }\n")
        try:
            run_compiler([*flags, "probe.cpp", "-o", "probe"], Path(folder))
        except BuildError:
            return ()
    return flags
