"""The stock solver beside its peers, in CPU time on files that played no part in tuning."""

import argparse
import math
import shutil
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean

from common import PEERS, family, parser_for, show
from families import GROUPS, half
from scaling import write_random
from timings import Timings

import adssec
from adssec.instances.datasets import load_dataset, write_dataset
from adssec.solvers.interface import Case
from adssec.solvers.reading import clean_copy

Files = Mapping[str, Sequence[Path]]

TIERS = ("families", "hard", "random", "large")
HARD = ("lec-hwmcc", "jobshop", "plan-pegsol", "simon", "miter")
# The best peer on the tuning half. It takes turns with our solver, and the others follow.
LEADERS = {"bmc-6s": "glucose", "plan-pegsol": "glucose", "simon": "cadical"}
USUAL_LEADER = "kissat"
# As this script finds them on the report halves; md4's and qlayout's are from earlier trials.
BEST_PEERS = LEADERS | {"jobshop": "minisat", "md4": "minisat", "qlayout": "glucose"}
# The last files of each, since the first ones were used in tuning.
RANDOM = {"uuf200": 40, "uuf250": 12, "unif-k5": 40, "unif-k3": 100}
# The files of `simon` end with seven guessed key bits. Each bit less doubles the work.
SIMON_GUESSES_DROPPED = 4


def peer_named(name: str) -> Path:
    return Path(shutil.which(name) or sys.exit(f"{name} is not on the PATH"))


def plain_copies(name: str, paths: Sequence[Path], options: argparse.Namespace) -> list[Path]:
    """Not every peer reads packed files, and none should pay for unpacking."""
    folder = options.results / "peers" / name
    folder.mkdir(parents=True, exist_ok=True)
    copies = [folder / path.name.removesuffix(".xz") for path in paths]
    for path, copy in zip(paths, copies, strict=True):
        shutil.copyfile(clean_copy(Case(str(path))), copy)
    return copies


def hard_files(name: str, options: argparse.Namespace) -> list[Path]:
    if name == "miter":
        miters = load_dataset(str(Path(__file__).with_name("hard-miter.toml")))
        paths = write_dataset(miters, options.results / "instances" / miters.name)
    else:
        lines = Path(__file__).with_name("hard_files.txt").read_text().splitlines()
        paths = [options.data / e for e in lines if e.startswith((f"{name}/", f"{name}-hard/"))]
    copies = plain_copies(name, paths, options)
    return list(map(with_fewer_guesses, copies)) if name == "simon" else copies


def with_fewer_guesses(path: Path) -> Path:
    header, *clauses = path.read_text().splitlines()
    kept, harder = clauses[:-SIMON_GUESSES_DROPPED], path.with_name(f"harder-{path.name}")
    harder.write_text("\n".join([f"p cnf {header.split()[2]} {len(kept)}", *kept, ""]))
    return harder


def take_turns(timings: Timings, jobs: Sequence[tuple[Path, str]], cutoff: int, pool: int) -> None:
    """Our solver and a rival on each file, one after the other, and each as often first."""

    def pair(place: int) -> None:
        file, rival = jobs[place]
        for solver in ("ours", rival)[:: 1 if place % 2 else -1]:
            timings.of(solver, file, cutoff)

    with ThreadPoolExecutor(pool) as workers:
        list(workers.map(pair, range(len(jobs))))


def total_within(
    timings: Timings, peer: str, files: Sequence[Path], cutoff: int, bound: float
) -> float:
    """Infinite as soon as it passes the bound: that peer is not the best, whatever follows."""
    total = 0.0
    for file in files:
        total += timings.par2(peer, file, min(cutoff, math.ceil(bound - total)))
        if total >= bound:
            return math.inf
    return total


def against_peers(timings: Timings, files: Files, cutoff: int, options: argparse.Namespace) -> None:
    leaders = {name: LEADERS.get(name, USUAL_LEADER) for name in files}
    jobs = [(file, leaders[name]) for name in files for file in files[name]]
    take_turns(timings, jobs, cutoff, options.workers)

    def total(name: str, solver: str) -> float:
        return sum(timings.par2(solver, file, cutoff) for file in files[name])

    def follow(name: str, peer: str) -> float:
        bound = total(name, leaders[name])
        if peer == leaders[name]:
            return bound
        return total_within(timings, peer, files[name], cutoff, bound)

    entries = [(n, peer) for peer in PEERS for n in files if peer in (*options.peers, leaders[n])]
    with ThreadPoolExecutor(options.workers) as workers:
        totals = dict(zip(entries, workers.map(lambda e: follow(*e), entries), strict=True))

    rows, sums = [], []
    for name in files:
        peers = {peer: totals[name, peer] for peer in PEERS if (name, peer) in totals}
        sums.append((ours := total(name, "ours"), best := min(peers.values())))
        cells = {peer: "slower" if math.isinf(each) else each for peer, each in peers.items()}
        row = {"Family (files)": f"{name} ({len(files[name])})"} | dict.fromkeys(PEERS, "not run")
        rows.append(row | cells | {"Ours": ours, "Ours / best": ours / best})
    show(f"PAR-2, summed, with a cutoff of {cutoff} s", rows)
    print(f"\ngeometric mean {geometric_mean(ours / best for ours, best in sums):.2f}", end="; ")
    print(f"in total {sum(ours for ours, _ in sums) / sum(best for _, best in sums):.2f}")


def against_release(timings: Timings, options: argparse.Namespace) -> None:
    rows = []
    for name, count in RANDOM.items():
        files = plain_copies(name, family(name, options)[-count:], options)
        take_turns(timings, [(file, "release") for file in files], 60, options.workers)
        old, new = (sum(timings.par2(s, file, 60) for file in files) for s in ("release", "ours"))
        rows.append(
            {"Family": f"{name} ({count})", "Release": old, "Ours": new, "Share": new / old}
        )
    show("CPU seconds on the random families", rows)


def on_a_large_file(timings: Timings, options: argparse.Namespace) -> None:
    path = write_random(options.results / "peers" / "large.cnf", 4_500_000, 8_500_000, 1)
    runs = {solver: timings.of(solver, path, 300) for solver in ("kissat", "ours")}
    rows = [{"Solver": s, "Seconds": t.seconds, "MB": round(t.megabytes)} for s, t in runs.items()]
    show(f"A file of {path.stat().st_size / 1e6:.0f} MB", rows)
    path.unlink()


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--tiers", nargs="+", choices=TIERS, default=TIERS)
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS, help="after the leader")
    parser.add_argument("--release", type=Path, help="an earlier stock solver, for the random tier")
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    folder = options.results / "peers"
    folder.mkdir(parents=True, exist_ok=True)
    programs = {"ours": adssec.export(None, folder / "ours")}
    programs |= {peer: peer_named(peer) for peer in PEERS}
    if "random" in options.tiers:
        programs["release"] = (options.release or sys.exit("random needs --release")).resolve()
    timings = Timings(folder / "timings.jsonl", programs)

    for tier in options.tiers:
        if tier == "families":
            halves = {name: half(options.data, name, "report") for name in GROUPS}
            files = {name: plain_copies(name, paths, options) for name, paths in halves.items()}
            against_peers(timings, files, 60, options)
        elif tier == "hard":
            against_peers(timings, {name: hard_files(name, options) for name in HARD}, 300, options)
        elif tier == "random":
            against_release(timings, options)
        else:
            on_a_large_file(timings, options)


if __name__ == "__main__":
    main()
