"""Our engine and Kissat, each tuned by ADSSEC and by SMAC3, on groups that neither has seen.

Both tuners get the same parameters and ranges, the tuning half of a family, the same measure in
ticks and the same time on one core. Both start from the same large changes. Only ours can breed
formulas. Needs the peers on PATH and `pip install smac`. Whatever is on record is not run again.
"""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from budget import searched
from common import parser_for, show
from contests import spaced
from families import ALL_GROUPS, half
from peers import BEST_PEERS, USUAL_LEADER, peer_named, plain_copies
from timings import Timings

import adssec
from adssec.evolution.cases import affordable_seconds
from adssec.evolution.screening import named_seeds
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.leaps import GENES
from adssec.heuristics.parameter import Value
from adssec.loading import load_solver
from adssec.outputs import write_whole
from adssec.runs.settings import parse_duration

FAMILIES = ("plan-pegsol", "jobshop", "simon", "coinsgrid")
SOLVERS = ("modern", "kissat")
# Kissat's first leaps are --unsat, --sat and --plain.
_CONFIGURATIONS = 3


def _starts(space: Space) -> list[dict[str, Value]]:
    """The genes and the named styles, or else the solver's own configurations."""
    genes = [leap for leap in space.leaps if leap.keys() & set(GENES)]
    styles, _ = named_seeds(space, space.parameters)
    changes = [*(genes or space.leaps[:_CONFIGURATIONS]), *styles]
    return [space.stock.with_parts(each).parameters for each in changes]


def _by_smac(family: str, solver: str, folder: Path, options: argparse.Namespace) -> Heuristic:
    space = load_solver(solver).space
    if not (stored := folder / "smac.json").exists():
        import smac_tuning

        seconds = parse_duration("--time", options.time)
        # Our search's own limit, or hard files would use up the time.
        target = smac_tuning.Target(solver, affordable_seconds(seconds, seconds))
        paths = list(map(str, half(options.data, family, "tuning")))
        parts = smac_tuning.tune(paths, seconds, options.seed, folder, target, _starts(space))
        write_whole(stored, json.dumps(parts) + "\n")
    return space.checked(json.loads(stored.read_text()))


def _measure(options: argparse.Namespace, solver: str, family: str) -> dict[str, object]:
    folder = options.results / f"rival-{options.time}-{options.seed}" / f"{family}-{solver}"
    folder.mkdir(parents=True, exist_ok=True)
    tuned = {
        "default": load_solver(solver).space.stock,
        "SMAC3": _by_smac(family, solver, folder, options),
        "ADSSEC": searched(family, options.time, options.seed, options, solver=solver).best,
    }
    programs = {name: adssec.export(h, folder / name, solver=solver) for name, h in tuned.items()}
    if solver == "modern":
        peer = BEST_PEERS.get(family, USUAL_LEADER)
        programs["best peer"] = peer_named(peer)
    timings = Timings(folder / "timings.jsonl", programs)
    unseen = spaced(half(options.data, family, "report"), options.files)
    totals = dict.fromkeys(programs, 0.0)
    for place, file in enumerate(plain_copies(family, unseen, options)):
        for name in list(programs)[:: 1 if place % 2 else -1]:
            totals[name] += timings.par2(name, file, options.cutoff)
    row: dict[str, object] = {"Solver": solver, "Family": family, "Default, s": totals["default"]}
    row |= {name: totals["default"] / totals[name] for name in ("ADSSEC", "SMAC3")}
    if "best peer" in totals:
        row["ADSSEC over the best peer"] = totals["best peer"] / totals["ADSSEC"]
    print(row, flush=True)
    return row | {"ADSSEC over SMAC3": totals["SMAC3"] / totals["ADSSEC"]}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--families", nargs="+", default=FAMILIES, choices=ALL_GROUPS)
    parser.add_argument("--solvers", nargs="+", default=SOLVERS, choices=SOLVERS)
    parser.add_argument("--time", default="3m", help="for each tuner, solver and family")
    parser.add_argument("--seed", type=int, default=52)
    parser.add_argument("--files", type=int, default=10, help="the most unseen files of a family")
    parser.add_argument("--cutoff", type=int, default=20, help="CPU seconds for an unseen file")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    for solver in options.solvers:
        with ProcessPoolExecutor(options.cores) as pool:
            rows = list(pool.map(partial(_measure, options, solver), options.families))
        figures = [name for name in rows[0] if "ADSSEC" in name or name == "SMAC3"]
        means = {k: geometric_mean(float(str(row[k])) for row in rows) for k in figures}
        last = dict.fromkeys(rows[0], "") | {"Family": "geometric mean"} | means
        show("Speed-ups in PAR-2 on unseen groups", [*rows, last])


if __name__ == "__main__":
    main()
