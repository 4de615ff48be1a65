"""The paper's experiment (its section IV-B) at its full 5,000 evaluations, beside our own search.

    python benchmarks/paper.py AIGER_FOLDER

The folder holds the circuits of HWMCC 2020. Each search has one core and ten training files.
Whatever is on record is not run again.
"""

import argparse
import random
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from typing import NamedTuple

from common import parser_for, show, write_formula
from timings import Timings
from unrolling import Design

import adssec
from adssec.heuristics.formula import parse_formula
from adssec.heuristics.primitives import PAPER_TERMINALS
from adssec.instances.generators import uniform

FAMILIES, TEMPLATES = ("5-sat", "bmc"), ("minisat", "glucose")
TRAINING, CUTOFF = 10, 5
# The satisfiability threshold of 5-SAT.
DENSITY = 21.117
# Variants of one problem: does a queue give back what it was given?
QUEUES = "*_top_*_e0.aig*"


class Files(NamedTuple):
    training: list[Path]
    alike: list[Path]
    larger: list[Path]


def random_files(options: argparse.Namespace) -> Files:
    def drawn(name: str, variables: int, count: int) -> list[Path]:
        sizes = {"variables": variables, "clauses": round(DENSITY * variables), "width": 5}
        paths = [options.results / name / f"k5-{variables}-{k:02}.cnf" for k in range(count)]
        for path in (path for path in paths if not path.exists()):
            write_formula(path, uniform(random.Random(f"{name}/{path.name}"), **sizes))
        return paths

    size = options.variables
    return Files(
        drawn("training", size, TRAINING), drawn("alike", size, 100), drawn("larger", size + 15, 30)
    )


def unrolled_files(options: argparse.Namespace) -> Files:
    """The smallest circuits train, at two bounds each, and the others are the test."""

    def unrolled(name: str, circuits: Sequence[Path], bounds: Sequence[int]) -> list[Path]:
        paths = []
        for circuit, bound in product(circuits, bounds):
            paths.append(options.results / name / f"{circuit.name.split('.')[0]}-k{bound}.cnf")
            if not paths[-1].exists():
                write_formula(paths[-1], Design(circuit).unrolled(bound))
        return paths

    circuits = sorted(options.data.glob(QUEUES), key=lambda path: path.stat().st_size)
    seen, unseen, k = circuits[: TRAINING // 2], circuits[TRAINING // 2 :], options.bound
    return Files(
        unrolled("training", seen, (k - 1, k)),
        unrolled("alike", unseen, (k - 1, k)),
        unrolled("larger", unseen, (k + 2, k + 3)),
    )


def searched(folder: Path, files: Files, flags: Sequence[str]) -> adssec.Run:
    words: list[str | Path] = ["resume", folder]
    if not (folder / "run.json").exists():
        (config := Path(f"{folder}.toml")).write_text("test_share = 0.0\n")
        words = ["evolve", *files.training, "--run", folder, "--config", config, *flags]
    if words[0] == "evolve" or not adssec.load_run(folder).finished:
        with Path(f"{folder}.log").open("a") as log:
            command = [sys.executable, "-m", "adssec", *words, "--workers", "1"]
            subprocess.run(command, stdout=log, check=True)
    return adssec.load_run(folder)


def search(
    kind: str, family: str, template: str, files: Files, options: argparse.Namespace
) -> adssec.Run:
    flags = ["--solver", template, "--seed", str(options.seed), "--group", ".*"]
    if kind == "paper":
        flags += ["--preset", "paper"]
    else:
        seconds = search("paper", family, template, files, options).summary()["seconds"]
        flags += ["--evolve", "score", "--time", str(round(seconds))]
    return searched(options.results / f"{family}-{template}-{kind}-{options.seed}", files, flags)


def speedup(score: str, solver: str, files: Sequence[Path], options: argparse.Namespace) -> float:
    """In PAR-2, over that solver with `s + g`. The two take turns on each file."""
    programs = {}
    for formula in ("s + g", score):
        heuristic = adssec.parse_heuristic(formula, solver=solver)
        path = programs[formula] = options.results / "programs" / f"{solver}-{heuristic.key}"
        path.parent.mkdir(exist_ok=True)
        if not path.exists():
            adssec.export(heuristic, path, solver=solver)
    timings = Timings(options.results / f"timings-{programs[score].name}.jsonl", programs)
    rows = [{name: timings.par2(name, file, CUTOFF) for name in programs} for file in files]
    return sum(row["s + g"] for row in rows) / sum(row[score] for row in rows)


def measured(
    kind: str, family: str, template: str, files: dict[str, Files], options: argparse.Namespace
) -> dict[str, object]:
    own, (other,) = files[family], (each for name, each in files.items() if name != family)
    run = search(kind, family, template, own, options)
    summary = run.summary()
    # The paper takes the best that it saw, whatever a test would say.
    score = summary["leader" if kind == "paper" else "best"]["changes"].get("score", "s + g")
    print(f"{family}, {template}, {kind}: {score}", flush=True)
    fits_minisat = parse_formula(score, None).terminals() <= set(PAPER_TERMINALS)
    return {
        "Family": family,
        "Template": template,
        "Search": kind,
        "Minutes": round(summary["seconds"] / 60),
        "Evaluations": summary["evaluations"],
        "In training": 1 / summary["training_score"],
        "Unseen": speedup(score, template, own.alike, options),
        "Unseen and larger": speedup(score, template, own.larger, options),
        "Those in MiniSat": speedup(score, "libminisat", own.larger, options)
        if fits_minisat
        else "",
        "The other family": speedup(score, template, other.larger, options),
    }


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--variables", type=int, default=30, help="of a training formula of 5-SAT")
    parser.add_argument("--bound", type=int, default=6, help="the highest of a training circuit")
    parser.add_argument("--searches", nargs="+", default=("paper", "default"))
    parser.add_argument("--templates", nargs="+", choices=TEMPLATES, default=TEMPLATES)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--seed", type=int, default=51)
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    options.results = options.results.resolve() / f"paper-{options.variables}-{options.bound}"
    files = dict(zip(FAMILIES, (random_files(options), unrolled_files(options)), strict=True))
    for kind in options.searches:
        with ThreadPoolExecutor(options.cores) as pool:
            jobs = [
                pool.submit(search, kind, family, template, files[family], options)
                for template, family in product(options.templates, options.families)
            ]
        for job in jobs:
            job.result()
    cells = product(options.families, options.templates, options.searches)
    rows = [measured(kind, family, template, files, options) for family, template, kind in cells]
    show("Speed-ups over the same solver with its stock score", rows)


if __name__ == "__main__":
    main()
