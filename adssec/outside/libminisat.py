"""The MiniSat library that is installed on the system, with our score formula."""

import hashlib
import shlex
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from adssec.errors import AdssecError
from adssec.heuristics.heuristic import Heuristic
from adssec.outside.command_variant import CommandVariant
from adssec.outside.hooks import SCORE_SPACE, template_values
from adssec.outside.wrapping import install_binary
from adssec.processes.running import Limits
from adssec.processes.scratch import scratch_file
from adssec.resources import SOLVER_TEMPLATES
from adssec.solvers.cache import cached_build, source_digest
from adssec.solvers.interface import Capabilities, Case, ExportOptions, OutputFormat, RunResult
from adssec.solvers.reading import command_sources
from adssec.solvers.rendering import render
from adssec.solvers.toolchain import LANGUAGE_FLAGS, as_one_unit, run_compiler

_USUAL_PREFIXES = (Path("/usr/local"), Path("/usr"))
_HEADER = "include/minisat/simp/SimpSolver.h"
_HOST = SOLVER_TEMPLATES / "libminisat/host.cpp"
# MiniSat's headers predate C++11.
_HOST_FLAGS = ("-O2", "-DNDEBUG", "-fpermissive")
# The host's Solver::analyze comes first, and so wins. An archive may hold fixed addresses.
_LINK_FLAGS = ("-no-pie", "-Wl,--allow-multiple-definition")


def _find_library(prefixes: Sequence[Path]) -> tuple[Path, Path]:
    """The include folder and the library. A static one makes the export stand alone."""
    for prefix in prefixes:
        for name in ("libminisat.a", "libminisat.so"):
            libraries = [*prefix.glob(f"lib*/{name}"), *prefix.glob(f"lib/*-linux-*/{name}")]
            if libraries and (prefix / _HEADER).is_file():
                return prefix / "include", min(libraries)
    raise AdssecError(
        f"MiniSat's headers and library are not under {' or '.join(map(str, prefixes))}; "
        "install them (Debian, Ubuntu: apt install minisat), or use --solver libminisat:PREFIX"
    )


class LibMinisat:
    space = SCORE_SPACE
    counters: tuple[str, ...] = ("decisions", "conflicts", "conflict_literals")
    can = Capabilities(("binary", "source"), as_minisat=True, needs_check=True)
    output = OutputFormat(counters={name: OutputFormat().counters[name] for name in counters})
    remarks: tuple[str, ...] = ()

    def __init__(self, spec: str = "libminisat") -> None:
        given = spec.partition(":")[2]
        prefixes = [Path(given).expanduser().resolve()] if given else _USUAL_PREFIXES
        self.spec = f"libminisat:{prefixes[0]}" if given else "libminisat"
        self._include, self._library = _find_library(prefixes)
        self._hosts: dict[tuple[str, ...], Path] = {}

    def files(self) -> list[Path]:
        """None: like the compiler, the library is installed on each host."""
        return []

    def identity(self) -> dict[str, str]:
        return {}

    def command_line(self, heuristic: Heuristic, instance: str = "FILE") -> str:
        return ""

    def compile(self, heuristic: Heuristic) -> CommandVariant:
        self._binary(heuristic)
        return CommandVariant(lambda: [str(self._binary(heuristic))], self.output)

    def export(self, heuristic: Heuristic, target: Path, options: ExportOptions) -> None:
        options.check_against(self.can, self.spec)
        if options.form == "source":
            self._write_source(heuristic, target, options.interface_flags())
        else:
            install_binary(self._binary(heuristic, *options.interface_flags()), target)

    def run_exported(self, heuristic: Heuristic, case: Case, limits: Limits) -> RunResult:
        return self.compile(heuristic).run(case, limits)

    def prepare(self, exported: Sequence[Heuristic] = ()) -> None:
        for heuristic in (self.space.stock, *exported):
            self._binary(heuristic)

    def _build_host(self, interface: Sequence[str]) -> Path:
        def build(target: Path) -> None:
            flags = [*_HOST_FLAGS, *interface, *self._include_flags(), "-I", str(SOLVER_TEMPLATES)]
            run_compiler([*flags, *as_one_unit(command_sources()), "-c", _HOST, "-o", target])

        key = [
            source_digest("libminisat", "starter", "command", "dimacs", "formula"),
            hashlib.sha256(self._library.read_bytes()).hexdigest(),
            str(self._include),
            *_HOST_FLAGS,
            *interface,
        ]
        return cached_build("libminisat.o", key, build)

    def _binary(self, heuristic: Heuristic, *interface: str) -> Path:
        """Training and export use the same program."""
        if interface not in self._hosts:
            self._hosts[interface] = self._build_host(interface)
        host = self._hosts[interface]

        def link(target: Path) -> None:
            with tempfile.NamedTemporaryFile("w", suffix=".cpp", dir=target.parent) as source:
                source.write(_formula_source(heuristic))
                source.flush()
                run_compiler(["-O2", source.name, host, *self._link_flags(), "-o", target])

        return scratch_file(f"{host.stem}-{heuristic.key}", link)

    def _include_flags(self) -> list[str]:
        # Naming /usr/include as a system folder breaks the C++ library's own #include_next.
        return [] if self._include == Path("/usr/include") else ["-isystem", str(self._include)]

    def _link_flags(self) -> list[str]:
        search = [f"-Wl,-rpath,{self._library.parent}"] if self._library.suffix == ".so" else []
        return [*_LINK_FLAGS, str(self._library), *search]

    def _write_source(self, heuristic: Heuristic, folder: Path, interface: Sequence[str]) -> None:
        patterns = ("starter/scores.h", "formula/*.hpp", "dimacs/*.hpp", "command/*.hpp")
        headers = [path for pattern in patterns for path in SOLVER_TEMPLATES.glob(pattern)]
        names = ["score.cpp"]
        for path in [_HOST, *command_sources(), *headers]:
            name = path.relative_to(SOLVER_TEMPLATES)
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, folder / name)
            if name.suffix == ".cpp":
                names.append(str(name))
        (folder / "score.cpp").write_text(_formula_source(heuristic))
        flags = [*LANGUAGE_FLAGS, *_HOST_FLAGS, *interface, *self._include_flags(), "-I."]
        command = shlex.join(["c++", *flags, *names, *self._link_flags(), "-o", "solver"])
        (folder / "README.md").write_text(f"Build in this folder with:\n\n    {command}\n")


def _formula_source(heuristic: Heuristic) -> str:
    values = template_values(heuristic) | {"has_score": True, "functions": [], "mark": ""}
    return render("starter/formula.h.j2", linkage='extern "C"', **values)
