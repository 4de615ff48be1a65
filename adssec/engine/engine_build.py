"""Compiling the built-in engine: the trainer, its plug-ins and the exported forms."""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from adssec.processes.scratch import scratch_folder, writing_scratch
from adssec.resources import SOLVER_TEMPLATES
from adssec.solvers.cache import cached_build, source_digest
from adssec.solvers.toolchain import (
    LANGUAGE_FLAGS,
    BuildError,
    as_one_unit,
    compiler_version,
    if_supported,
    run_compiler,
)

Arguments = Sequence[str | Path]

OPTIMISED = ("-O3", "-DNDEBUG", "-fno-math-errno")
SHAREABLE = ("-fPIC", "-fvisibility=hidden")
_CHECKED = ("-O1", "-g1", "-Wall", "-Wextra", "-Werror", "-D_GLIBCXX_ASSERTIONS")
_PROGRAMS = SOLVER_TEMPLATES / "programs"
_FOLDERS = ("engine", "formula", "dimacs", "preprocess", "command", "programs", "parallel")
_WHOLE_PROGRAM = (*_FOLDERS, "continuous")
_STATIC_RUNTIME = ("-static-libstdc++", "-static-libgcc")


def support_sources() -> dict[str, list[Path]]:
    """What every heuristic shares, in groups that each compile as one unit."""
    return {
        "reader": sorted(SOLVER_TEMPLATES.glob("dimacs/*.cpp")),
        "preprocessor": sorted(SOLVER_TEMPLATES.glob("preprocess/*.cpp")),
        "interface": [
            SOLVER_TEMPLATES / "formula/proof.cpp",
            *sorted(SOLVER_TEMPLATES.glob("command/*.cpp")),
            _PROGRAMS / "competition.cpp",
        ],
    }


def support_object(group: str) -> Path:
    first, *rest = support_sources()[group]
    # Programs and libraries link the same object.
    flags = [*OPTIMISED, *SHAREABLE]

    def build(target: Path) -> None:
        run_compiler(
            [*flags, "-I", SOLVER_TEMPLATES, *as_one_unit(rest), "-c", first, "-o", target]
        )

    folders = _FOLDERS if group == "interface" else (first.parent.name, "formula")
    return cached_build(f"{group}.o", [source_digest(*folders), *flags], build)


def _support_objects() -> list[Path]:
    return [support_object(group) for group in support_sources()]


def link(arguments: Arguments, static: Arguments, cwd: Path | None = None) -> None:
    try:
        run_compiler([*arguments, *static], cwd)
    except BuildError:
        # Some systems ship no static libraries.
        run_compiler(arguments, cwd)


def with_header(header: str, work: Callable[[Path], None]) -> None:
    with writing_scratch():
        workshop = tempfile.TemporaryDirectory(dir=scratch_folder())
        Path(workshop.name, "heuristic.hpp").write_text(header)
    # The work may end with a copy to the user's folder, which is on another disk.
    with workshop:
        work(Path(workshop.name))


@cache
def trainer() -> Path:
    support = _support_objects()

    def build(target: Path) -> None:
        sources = [_PROGRAMS / "trainer.cpp", *support]
        link([*OPTIMISED, "-I", SOLVER_TEMPLATES, *sources, "-ldl", "-o", target], _STATIC_RUNTIME)

    return cached_build("trainer", [source_digest(*_FOLDERS), *OPTIMISED], build)


def loading_program(main: str, header: str) -> Path:
    """A solver that loads plug-ins, and so cannot be static."""
    arguments = _program_arguments(main, [])

    def build(target: Path) -> None:
        with_header(header, lambda at: link([*arguments, target, "-ldl"], _STATIC_RUNTIME, at))

    key = [source_digest(*_WHOLE_PROGRAM), *OPTIMISED, main, header]
    return cached_build("loader", key, build)


def build_plugin(header: str, target: Path, main: str = "programs/plugin.cpp") -> None:
    flags = ["-O1", "-fno-math-errno", "-fPIC", "-shared", "-nostdlib", "-pipe"]
    arguments: Arguments = [
        *flags,
        "-I.",
        "-I",
        SOLVER_TEMPLATES,
        SOLVER_TEMPLATES / main,
        "-o",
        target,
    ]
    with_header(header, lambda folder: run_compiler(arguments, folder))


def _optimised() -> list[str]:
    return [*OPTIMISED, *if_supported("-flto")]


def build_as_exported(source: Path, target: Path) -> list[str]:
    """Build one file with an export's flags. Returns the features that exports must forgo."""
    link([*_optimised(), source, "-s", "-o", target], ["-static"])
    features = {"link-time optimisation": "-flto", "static linking": "-static"}
    return [name for name, flag in features.items() if not if_supported(flag)]


def _program_arguments(main: str, flags: Arguments) -> list[str | Path]:
    sources = [SOLVER_TEMPLATES / main, *_support_objects()]
    return [*_optimised(), *flags, "-I.", "-I", SOLVER_TEMPLATES, *sources, "-s", "-o"]


def portable_program(main: str, header: str, flags: Sequence[str] = ()) -> Path:
    """The exported solver with this `main` file, from the cache if it is there."""
    arguments = _program_arguments(main, flags)

    def build(target: Path) -> None:
        with_header(header, lambda folder: link([*arguments, target], ["-static"], folder))

    key = [source_digest(*_WHOLE_PROGRAM), *OPTIMISED, *flags, main, header]
    return cached_build("solver", key, build)


def development_program(header: str, checked: bool) -> Path:
    """Options at run time and statistics; if `checked`, also assertions, and warnings as errors."""
    main, groups = _PROGRAMS / "development.cpp", list(support_sources())
    flags: Arguments = OPTIMISED
    if checked:
        groups.remove("preprocessor")
        flags = [*_CHECKED, *as_one_unit(support_sources()["preprocessor"])]
    arguments = [*flags, "-I.", "-I", SOLVER_TEMPLATES, main, *map(support_object, groups), "-ldl"]

    def build(target: Path) -> None:
        with_header(header, lambda folder: run_compiler([*arguments, "-o", target], folder))

    return cached_build("development", [source_digest(*_FOLDERS), str(checked), header], build)


def build_tuned_program(
    main: str, header: str, target: Path, flags: Sequence[str], train: Callable[[Path], None] | None
) -> None:
    """An uncached build. With `train`, it is guided by a profile of the runs that `train` makes."""

    def build(folder: Path) -> None:
        # The profile is looked up by the output's name, so both builds must use the same one.
        program = folder / "solver"
        guidance = []
        if train:
            link([*_program_arguments(main, [*flags, "-fprofile-generate"]), program], [], folder)
            train(program)
            guidance = ["-fprofile-use", "-fprofile-correction"]
        link([*_program_arguments(main, [*flags, *guidance]), program], ["-static"], folder)
        shutil.copy(program, target)

    if train and "clang" in compiler_version().lower():
        raise BuildError("profile-guided export needs g++; name it in CXX, or leave out --profile")
    with_header(header, build)


def write_source_folder(main: str, header: str, target: Path, flags: Sequence[str] = ()) -> None:
    """Everything that the solver is made of, and a README with the command that builds it."""
    sources = [SOLVER_TEMPLATES / main, *(s for group in support_sources().values() for s in group)]
    folders = {source.parent for source in sources} | {SOLVER_TEMPLATES / "engine"}
    headers = [h for f in folders for pattern in ("*.hpp", "arithmetic.h") for h in f.glob(pattern)]
    for path in [*sources, *headers]:
        copy = target / path.relative_to(SOLVER_TEMPLATES)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    (target / "heuristic.hpp").write_text(header)
    # As one unit, they compile in a third of the time.
    included = (f'#include "{source.relative_to(SOLVER_TEMPLATES)}"\n' for source in sources)
    (target / "solver.cpp").write_text("".join(sorted(included)))
    command = " ".join(["c++", *LANGUAGE_FLAGS, *_optimised(), *flags, "-I.", "solver.cpp"])
    (target / "README.md").write_text(
        "A SAT solver exported by ADSSEC, under the MIT licence. "
        f"Its heuristic is in `heuristic.hpp`.\n\nBuild it with:\n\n    {command} -o solver\n"
    )
