"""What the search makes of its time: against an earlier release's search, and against itself.

    python benchmarks/budget.py DATA short [--release CHECKOUT]
    python benchmarks/budget.py DATA long

Each search has one core and the tuning half of a family. What it exports is measured in ticks on
three replicates of files of the report half. Whatever is on record is not run again.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

from common import parser_for, show
from contests import spaced
from families import ALL_GROUPS, half

import adssec
from adssec.evaluation.runs import PAR
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import engine_space
from adssec.loading import load_solver
from adssec.processes.running import Limits
from adssec.runs.findings import change_lines
from adssec.solvers.interface import SOLVED, Case, CounterLimit

FAMILIES = {
    "short": (
        *("qlayout", "md4", "treewidth", "rcpsp", "exactsyn"),
        *("bmc-6s", "plan-pegsol", "jobshop", "coinsgrid", "zamkeller"),
    ),
    "long": ("qlayout", "treewidth", "md4", "rcpsp"),
}
STOCK = engine_space("modern").stock
# The first is the file as it is. No search gets as far as the others.
REPLICATES = (0, 1_000_001, 1_000_002)
LIMIT_TICKS = 10**10
HERE = Path(__file__).resolve().parent.parent

Row = dict[str, object]


def searched(
    name: str,
    time: str,
    seed: int,
    options: argparse.Namespace,
    old: bool = False,
    solver: str = "modern",
) -> adssec.Run:
    """The run keeps no test set of its own, since the other half of the family is that."""
    label = "old" if old else "new" if solver == "modern" else solver
    folder = options.results.resolve() / "searches" / f"{name}-{time}-{seed}-{label}"
    words: list[str | Path] = ["resume", folder]
    if not (folder / "run.json").exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        (config := Path(f"{folder}.toml")).write_text("test_share = 0.0\n")
        words = ["evolve", *half(options.data.resolve(), name, "tuning"), "--run", folder]
        words += ["--time", time, "--seed", str(seed), "--config", config]
        words += ["--group", ALL_GROUPS[name], "--solver", solver]
    if words[0] == "evolve" or not adssec.load_run(folder).finished:
        with Path(f"{folder}.log").open("a") as log:
            command = [sys.executable, "-m", "adssec", *words, "--workers", "1"]
            subprocess.run(command, cwd=options.release if old else HERE, stdout=log, check=True)
    return adssec.load_run(folder)


def total_ticks(
    heuristic: Heuristic, files: Sequence[Path], replicates: Sequence[int], results: Path
) -> float:
    stored = results / "ticks" / f"{heuristic.key}-{files[0].parent.name}.json"
    stored.parent.mkdir(parents=True, exist_ok=True)
    known = json.loads(stored.read_text()) if stored.exists() else {}
    cases = {f"{file.name} {n}": Case(str(file), n) for file in files for n in replicates}
    for label in (label for label in cases if label not in known):
        variant = load_solver("modern").compile(heuristic)
        run = variant.run(cases[label], Limits(), CounterLimit("ticks", LIMIT_TICKS))
        known[label] = run.counters["ticks"] if run.outcome in SOLVED else PAR * LIMIT_TICKS
        stored.write_text(json.dumps(known))
    return float(sum(known[label] for label in cases))


def _on_unseen(name: str, options: argparse.Namespace) -> Callable[[Heuristic], float]:
    files = spaced(half(options.data, name, "report"), options.files)
    return partial(total_ticks, files=files, replicates=REPLICATES, results=options.results)


def _report_error(name: str, run: adssec.Run, options: argparse.Namespace) -> float:
    """The gain that the search gave for its leader, over that on fresh replicates."""
    leader, files = run.summary()["leader"], half(options.data, name, "tuning")
    heuristics = STOCK, STOCK.with_parts(leader["changes"])
    if not leader["changes"]:
        return 1.0
    usual, own = (total_ticks(h, files, REPLICATES[1:], options.results) for h in heuristics)
    return float(leader["speedup"] * own / usual)


def short(options: argparse.Namespace, name: str, seed: int) -> Row:
    run, cost = searched(name, "5m", seed, options), _on_unseen(name, options)
    own = cost(run.best)
    row: Row = {
        "Family": name,
        "Seed": seed,
        "Children": len(run.evaluations),
        "Seconds": round(run.summary()["seconds"]),
        "Parts": len(change_lines(run.best.changes_from(STOCK))),
        "Over stock": cost(STOCK) / own,
        "Over stock formulas": cost(run.best.with_parts(STOCK.formulas)) / own,
    }
    if options.release:
        old = cost(searched(name, "5m", options.release_seed or seed, options, old=True).best)
        row |= {"The release over stock": cost(STOCK) / old, "Over the release": old / own}
    return row | {"Reported / fresh": _report_error(name, run, options)} if options.fresh else row


def long(options: argparse.Namespace, name: str, seed: int) -> Row:
    cost = _on_unseen(name, options)
    brief, full = (cost(searched(name, time, seed, options).best) for time in ("3m", "30m"))
    row: Row = {"Family": name, "Seed": seed, "3 minutes over stock": cost(STOCK) / brief}
    return row | {"30 minutes over stock": cost(STOCK) / full, "30 over 3": brief / full}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("part", choices=FAMILIES)
    parser.add_argument("--release", type=Path, help="a checkout of the release to compare with")
    parser.add_argument("--release-seed", type=int, help="its seed, if that is another")
    parser.add_argument("--families", nargs="+")
    parser.add_argument(
        "--seeds", nargs="+", type=int, default=(39, 40), help="those up to 38 shaped rules"
    )
    parser.add_argument("--files", type=int, default=1000, help="the most unseen files of a family")
    parser.add_argument(
        "--no-fresh", dest="fresh", action="store_false", help="skip training files"
    )
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    rows: list[Row] = []
    # One seed after the other, since the runs of a family share their files of results.
    for seed in options.seeds:
        measure = partial({"short": short, "long": long}[options.part], options, seed=seed)
        with ProcessPoolExecutor(options.cores) as pool:
            rows += pool.map(measure, options.families or FAMILIES[options.part])
    show("Speed-ups in ticks on unseen groups", rows)
    columns = {
        k: [float(str(row[k])) for row in rows] for k in rows[0] if k not in ("Family", "Seed")
    }
    ratios = {name: values for name, values in columns.items() if min(values) > 0}
    show(
        "In all",
        [
            {"": "geometric mean"} | {name: geometric_mean(v) for name, v in ratios.items()},
            {"": "median"} | {name: median(values) for name, values in columns.items()},
            {"": "lowest"} | {name: min(values) for name, values in columns.items()},
        ],
    )


if __name__ == "__main__":
    main()
