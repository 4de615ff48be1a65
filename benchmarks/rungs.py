"""Which cheap stand-in for a full instance ranks a search's children as full instances do?

The children come from a finished search of `headline.py`, and so do their costs on full instances.
Each stand-in is made from two training files, and is set beside those files run in full.
"""

import argparse
import json
import math
import random
import subprocess
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean

from common import parser_for, show, write_formula
from contests import program_of, ticks
from families import GROUPS
from scipy.stats import spearmanr

from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import engine_space
from adssec.outputs import write_whole
from adssec.runs.folder import StoredRun
from adssec.solvers.interface import SOLVED, Case, Outcome
from adssec.solvers.reading import clean_copy

Clauses = list[list[int]]

STOCK = engine_space("modern").stock
# In ticks, for the stock solver.
_SOURCE_COST = 10**9
# A stand-in is made easier until it costs at most this share of its source.
_SHARE = 0.15
_CUBES_PER_SOURCE, _CUBE_VARIABLES = 3, 40
# The shares of its proof after which the solver's clauses are taken.
_WARMTHS = (0.8, 0.9, 0.95, 0.98, 0.995)
# A run stops at this multiple of the stock solver's cost, and then counts twice.
_LIMIT = 2


def _proof(program: Path, source: Path) -> list[list[str]]:
    with tempfile.NamedTemporaryFile("r") as proof:
        subprocess.run([program, source, proof.name], stdout=subprocess.DEVNULL, check=False)
        return [line.split()[:-1] for line in proof]


def _cubes(clauses: Clauses, proof: list[list[str]]) -> Iterator[Clauses]:
    """Ever longer ones, on the variables of the most lemmas: those that the solver decides on."""
    counts = Counter(abs(int(word)) for step in proof if "d" not in step for word in step)
    variables = [variable for variable, _ in counts.most_common(_CUBE_VARIABLES)]
    random.shuffle(variables)
    units = [[variable * random.choice((1, -1))] for variable in variables]
    return (clauses + units[:length] for length in range(1, len(units) + 1))


def _slices(clauses: Clauses, proof: list[list[str]]) -> Iterator[Clauses]:
    """The clauses that the solver holds, ever later in its run. Its scores and phases are lost."""
    held, done = Counter(frozenset(clause) for clause in clauses), 0
    for warmth in _WARMTHS:
        for step in proof[done : (done := int(warmth * len(proof)))]:
            held[frozenset(int(word) for word in step if word != "d")] += -1 if "d" in step else 1
        yield [sorted(clause) for clause, copies in held.items() if copies > 0]


def _first_cheap(formulas: Iterator[Clauses], cost: float, path: Path) -> Path:
    """Or else the last one."""
    for step, clauses in enumerate(formulas):
        written = write_formula(path.with_suffix(f".{step}.cnf"), clauses)
        if ticks(STOCK, [written], _SHARE * cost) <= _SHARE * cost:
            break
    return written


def _stand_ins(source: Path, cost: float, folder: Path, program: Path) -> dict[str, list[Path]]:
    lines = Path(clean_copy(Case(str(source)))).read_text().splitlines()
    clauses = [list(map(int, line.split()[:-1])) for line in lines if line[0] not in "cp"]
    proof, name = _proof(program, source), source.name.partition(".")[0]
    cubes = [
        _first_cheap(_cubes(clauses, proof), cost, folder / f"{name}-cube-{number}")
        for number in range(_CUBES_PER_SOURCE)
    ]
    warm = _first_cheap(_slices(clauses, proof), cost, folder / f"{name}-slice")
    return {"cubes": cubes, "warm slices": [warm], "full files": [source]}


def _children(run: StoredRun, left_out: Sequence[int]) -> list[tuple[Heuristic, float]]:
    """With the mean logarithm of each one's ticks over a file's median, on the other full files."""
    changes = {}
    costs: defaultdict[int, dict[int | None, float]] = defaultdict(dict)
    for record in run.records():
        if record["type"] == "evaluation" and record["rung"] == "full":
            changes[child := record.get("extends", record["id"])] = record["changes"]
            for each in record["runs"]:
                if each["instance"] not in left_out and "ticks" in each:
                    cost = each["ticks"] * (1 if each["outcome"] in SOLVED else 2)
                    costs[each["instance"]][child] = math.log(cost)
    lags = defaultdict(list)
    for by_child in costs.values():
        usual = sorted(by_child.values())[len(by_child) // 2]
        for child, cost in by_child.items():
            lags[child].append(cost - usual)
    return [(STOCK.with_parts(changes[c]), fmean(own)) for c, own in lags.items() if len(own) > 1]


def agreement(name: str, options: argparse.Namespace) -> list[dict[str, object]]:
    run = StoredRun.open(options.results / "searches" / f"{name}-{options.search}")
    records = list(run.records())
    paths = next(r["instances"] for r in records if r["type"] == "instances")
    baseline = (r for r in records if r["type"] == "measurement" and r["stage"] == "baseline")
    stock = {r["instance"]: r["runs"][0] for r in baseline}
    # Only a refutation has a proof to cut.
    refuted = {n: each["ticks"] for n, each in stock.items() if each["outcome"] == Outcome.UNSAT}
    sources = sorted(refuted, key=lambda n: abs(math.log(refuted[n] / _SOURCE_COST)))[:2]
    random.seed(name)
    children = _children(run, sources)
    children = random.sample(children, min(len(children), options.children))

    kinds: defaultdict[str, list[Path]] = defaultdict(list)
    program = program_of(STOCK, options)
    with tempfile.TemporaryDirectory() as folder:
        for number in sources:
            source = Path(run.locate(paths[number]))
            for kind, files in _stand_ins(source, refuted[number], Path(folder), program).items():
                kinds[kind] += files
        full = fmean(refuted[number] for number in sources)
        rows = []
        for kind, files in kinds.items():
            usual = {file: ticks(STOCK, [file], _LIMIT * full) for file in files}
            lags = [
                fmean(math.log(ticks(child, [f], _LIMIT * cost)) for f, cost in usual.items())
                for child, _ in children
            ]
            rows.append(
                {
                    "Family": f"{name} ({len(children)})",
                    "Cases": f"{len(files)} {kind}",
                    "Cost": sum(usual.values()) / (len(sources) * full),
                    "Agreement": spearmanr(lags, [lag for _, lag in children])[0],
                }
            )
    return rows


def main() -> None:
    parser = parser_for(__doc__)
    usual = ("simon", "plan-pegsol", "jobshop")
    parser.add_argument("--families", nargs="+", choices=GROUPS, default=usual)
    parser.add_argument("--search", default="10m-18", help="the time and seed of the searches")
    parser.add_argument("--children", type=int, default=40)
    options = parser.parse_args()
    rows = []
    for name in options.families:
        if not (stored := options.results / f"rungs-{name}-{options.search}.json").exists():
            write_whole(stored, json.dumps(agreement(name, options)) + "\n")
        rows += json.loads(stored.read_text())
    show("Spearman's correlation with the children's costs on other full files", rows)


if __name__ == "__main__":
    main()
