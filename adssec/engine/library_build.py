"""Compiling the engine as a library: for export, for training, and the program that replays."""

import shutil
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from adssec.engine.engine_build import (
    OPTIMISED,
    SHAREABLE,
    Arguments,
    link,
    support_object,
    with_header,
)
from adssec.processes.running import run_process
from adssec.processes.scratch import writing_scratch
from adssec.resources import SOLVER_TEMPLATES
from adssec.solvers.cache import cached_build, source_digest
from adssec.solvers.reading import reader_sources
from adssec.solvers.toolchain import BuildError, as_one_unit, run_compiler

_FOLDER = SOLVER_TEMPLATES / "library"
_FLAGS: Arguments = (*OPTIMISED, *SHAREABLE, "-I.", "-I", SOLVER_TEMPLATES)
_HEADERS = ("ipasir.h", "adssec_ipasir.h")
# With the C++ runtime inside, it loads on a machine that has none, or an older one.
_STATIC_RUNTIME = ("-static-libstdc++", "-static-libgcc")


def _key(*more: str) -> list[str]:
    folders = ("library", "engine", "formula", "preprocess", "programs")
    return [source_digest(*folders), *OPTIMISED, *more]


def _shared(header: str, flags: Sequence[str], target: Path, preprocessor: Path) -> None:
    script = ["-Xlinker", "--version-script", "-Xlinker", str(_FOLDER / "exports.map")]
    sources = [_FOLDER / "ipasir.cpp", preprocessor]
    arguments: Arguments = [*_FLAGS, *flags, "-shared", *script, *sources, "-s", "-o", target]
    with_header(header, lambda folder: link([*arguments, "-ldl"], _STATIC_RUNTIME, folder))


def shared_library(header: str, flags: Sequence[str] = ()) -> Path:
    support = support_object("preprocessor")
    key = _key(header, *flags)
    return cached_build("library.so", key, lambda target: _shared(header, flags, target, support))


@cache
def training_library() -> Path:
    return shared_library("", ["-DADSSEC_TRAINING"])


@cache
def replay_program() -> Path:
    def build(target: Path) -> None:
        sources = [*as_one_unit(reader_sources()), str(_FOLDER / "replay.cpp")]
        arguments: Arguments = ["-O2", "-I", SOLVER_TEMPLATES, *sources, "-ldl", "-o", target]
        link(arguments, _STATIC_RUNTIME)

    return cached_build("replay", [source_digest("library", "dimacs", "formula")], build)


def export_library(header: str, target: Path, flags: Sequence[str] = ()) -> None:
    """A static archive if the name ends in `.a`, else a shared library. Its headers go beside."""
    support = support_object("preprocessor")

    def archive(folder: Path) -> None:
        run_compiler([*_FLAGS, *flags, "-c", _FOLDER / "ipasir.cpp", "-o", "ipasir.o"], folder)
        with writing_scratch():
            words: Arguments = ["ar", "rcs", "library.a", "ipasir.o", support]
            if (finished := run_process(words, cwd=folder)).code != 0:
                raise BuildError(f"ar failed: {finished.stderr.strip()}")
        shutil.copyfile(folder / "library.a", target)

    if target.suffix == ".a":
        with_header(header, archive)
    elif flags:
        # What is built for one processor stays out of a cache that hosts may share.
        _shared(header, flags, target.absolute(), support)
    else:
        shutil.copy(shared_library(header), target)
    for name in _HEADERS:
        if not target.with_name(name).exists():
            shutil.copyfile(_FOLDER / name, target.with_name(name))
