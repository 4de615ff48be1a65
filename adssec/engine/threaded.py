"""Several heuristics of the built-in engine as one multi-threaded solver that shares clauses."""

import itertools
from collections.abc import Sequence
from numbers import Integral
from pathlib import Path

from adssec.engine import engine_build
from adssec.engine.builtin import export_engine
from adssec.engine.engine_source import heuristic_header
from adssec.engine.sharing import POOLING, SHARING
from adssec.errors import AdssecError, did_you_mean
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import engine_space, named_heuristics
from adssec.solvers.interface import ExportOptions
from adssec.solvers.rendering import render

__all__ = ["SHARING", "export_threaded", "manysat_members", "threaded_binary", "with_threads"]

_MAIN = "parallel/main.cpp"
_FLAGS = ("-pthread",)
# Each thread has an engine compiled for it, and a queue to every other.
_MAX_THREADS = 128


def manysat_members() -> list[Heuristic]:
    """ManySAT's four strategies, in the paper's order."""
    files = [named_heuristics()[f"manysat-{core}"] for core in range(4)]
    return [engine_space(str(file.solver)).checked(file.parts) for file in files]


def with_threads(members: Sequence[Heuristic], threads: int) -> list[Heuristic]:
    """The first `threads` members. If they run out, copies follow, each with a seed of its own."""
    _check_count(threads)
    chosen = list(members[:threads])
    _check_members(chosen)
    taken = {member.parameters["seed"] for member in chosen}
    seeds = (seed for seed in itertools.count(1) if seed not in taken)
    copied = itertools.islice(itertools.cycle(members), threads - len(chosen))
    return chosen + [member.with_parts({"seed": next(seeds)}) for member in copied]


def threaded_binary(members: Sequence[Heuristic], share: str) -> Path:
    """The portable binary, from the cache if it is there."""
    return engine_build.portable_program(_MAIN, _header(members, share), _FLAGS)


def export_threaded(
    members: Sequence[Heuristic],
    share: str,
    target: Path,
    options: ExportOptions,
    pool: str = "none",
    cores: int | None = None,
) -> None:
    """Without `cores`, every member has one."""
    if options.form == "library":
        raise AdssecError("a multi-threaded solver cannot be a library; export one of its members")
    if options.profile:
        raise AdssecError("--profile does not apply to a multi-threaded solver; leave it out")
    export_engine(_MAIN, _header(members, share, pool, cores), target, options, _FLAGS)


def _header(
    members: Sequence[Heuristic], share: str, pool: str = "none", cores: int | None = None
) -> str:
    if share not in SHARING:
        raise AdssecError(f"there is no sharing policy '{share}'; {did_you_mean(share, SHARING)}")
    if pool not in POOLING:
        raise AdssecError(f"there is no pooling method '{pool}'; {did_you_mean(pool, POOLING)}")
    if cores is not None and not (isinstance(cores, Integral) and cores >= 1):
        raise AdssecError(f"cannot run on {cores!r} cores; give a whole number, 1 or more")
    _check_members(members)
    cores = min(int(cores or len(members)), len(members))
    named = {f"Member{index}": member for index, member in enumerate(members)}
    settings = render(
        "parallel/settings.hpp.j2", names=list(named), share=share, pool=pool, cores=cores
    )
    return heuristic_header(named) + settings


def _check_count(threads: int) -> None:
    if not 1 <= threads <= _MAX_THREADS:
        raise AdssecError(f"cannot build {threads} threads; choose from 1 to {_MAX_THREADS}")


def _check_members(members: Sequence[Heuristic]) -> None:
    _check_count(len(members))
    parts = engine_space("modern").stock.parts().keys()
    if any(member.parts().keys() != parts for member in members):
        raise AdssecError("only built-in solvers can share clauses; leave the other members out")
