"""What the benchmarks of the search share: evolve on half of a family, and time the other half."""

import argparse
import math
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from common import PEERS, finished_run
from peers import peer_named, plain_copies, total_within
from timings import Timings

import adssec
from adssec.heuristics.heuristic import Heuristic
from adssec.loading import load_solver
from adssec.processes.running import Limits
from adssec.solvers.interface import SOLVED, Case, CounterLimit


class Family(NamedTuple):
    name: str
    training: Sequence[Path]
    unseen: Sequence[Path]
    # The best peer on the training files comes first.
    peers: Sequence[str] = PEERS
    group: str = ""
    cutoff: int = 60


def add_arguments(parser: argparse.ArgumentParser, names: Sequence[str], time: str) -> None:
    parser.add_argument("--families", nargs="+", choices=names, default=names)
    parser.add_argument("--time", default=time, help="for each search")
    parser.add_argument("--files", type=int, default=1000, help="the most unseen files of a family")
    parser.add_argument("--leader-only", action="store_true", help="time no other peer")
    parser.add_argument("--workers", type=int, default=2)


def leading(peer: str, others: Sequence[str] = PEERS) -> list[str]:
    return list(dict.fromkeys([peer, *others]))


def spaced(paths: Sequence[Path], most: int) -> list[Path]:
    count = min(most, len(paths))
    return [paths[(2 * place + 1) * len(paths) // (2 * count)] for place in range(count)]


def evolved(
    family: Family, seed: int, options: argparse.Namespace, label: str = "", **settings: Any
) -> adssec.Run:
    """The run keeps no test set of its own, since the other half of the family is that."""
    folder = options.results / "searches" / f"{family.name}-{options.time}-{seed}{label}"
    settings |= {"time": options.time, "seed": seed, "group": family.group, "test_share": 0.0}
    return finished_run("evolve", family.training, folder, workers=options.workers, **settings)


def program_of(heuristic: Heuristic, options: argparse.Namespace) -> Path:
    path = options.results / "programs" / heuristic.key
    path.parent.mkdir(parents=True, exist_ok=True)
    return path if path.exists() else adssec.export(heuristic, path)


def totals(
    family: Family, ours: Mapping[str, Path], options: argparse.Namespace
) -> tuple[dict[str, float], dict[str, int]]:
    """PAR-2 on the unseen files by solver, and how many each solved. `best peer` is among them.

    Our solvers and the leading peer take turns on each file. Each other peer runs until it has
    fallen behind that one.
    """
    peers = family.peers[:1] if options.leader_only else family.peers
    programs = {peer: peer_named(peer) for peer in peers}
    files = plain_copies(family.name, spaced(family.unseen, options.files), options)
    timings = Timings(options.results / "peers" / "timings.jsonl", programs | dict(ours))
    # Equal programs share their timings, and must not start the same run twice.
    names, cutoff = [*ours, *peers[:1]], family.cutoff

    def in_turns(place: int) -> None:
        for name in names[:: 1 if place % 2 else -1]:
            timings.of(name, files[place], cutoff)

    with ThreadPoolExecutor(options.workers) as pool:
        list(pool.map(in_turns, range(len(files))))
        sums = {name: sum(timings.par2(name, file, cutoff) for file in files) for name in names}
        bound = sums[peers[0]] if peers else math.inf
        others = pool.map(lambda peer: total_within(timings, peer, files, cutoff, bound), peers[1:])
        sums["best peer"] = min([bound, *others])
    solved = {n: sum(timings.par2(n, file, cutoff) <= cutoff for file in files) for n in names}
    return sums, solved | {"files": len(files)}


def ticks(heuristic: Heuristic, files: Sequence[Path], limit: float) -> float:
    """In total. A run that meets the limit counts twice."""
    variant = load_solver("modern").compile(heuristic)
    runs = [variant.run(Case(str(f)), Limits(), CounterLimit("ticks", int(limit))) for f in files]
    return sum(run.counters["ticks"] if run.outcome in SOLVED else 2 * limit for run in runs)
