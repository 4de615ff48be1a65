"""Kissat tuned by ADSSEC and by SMAC3, against its default, on groups that neither has seen.

Both tuners get the same options and ranges, the tuning half of a family, the same measure in
ticks, the same longest run and the same time on all cores, and both start from Kissat's own
configurations. The three settings are then timed on the report half.
Needs `kissat` on PATH and `pip install smac`. It resumes where it was stopped.
"""

import argparse
import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean

from common import finished_run, parser_for, show
from families import GROUPS, half
from timings import Timings

import adssec
from adssec.evolution.cases import affordable_seconds
from adssec.heuristics.heuristic import Heuristic
from adssec.loading import load_solver
from adssec.outputs import write_whole
from adssec.outside.wrapping import install_binary
from adssec.runs.settings import parse_duration
from adssec.solvers.interface import Case
from adssec.solvers.reading import clean_copy

FAMILIES = ("plan-pegsol", "jobshop", "simon", "coinsgrid")
GAIN, FLOOR, WINS = 1.5, 0.9, 0.75
_CORES = len(os.sched_getaffinity(0))
# Kissat's first leaps are --unsat, --sat and --plain.
_CONFIGURATIONS = 3


def _by_smac(paths: list[Path], folder: Path, options: argparse.Namespace) -> Heuristic:
    solver = load_solver("kissat")
    if not (stored := folder / "smac.json").exists():
        import smac_tuning

        seconds, space = parse_duration("--time", options.time), solver.space
        limit = affordable_seconds(seconds, _CORES * seconds)
        target = smac_tuning.Target(solver.spec, limit, baseline=4)
        starts = [space.stock.with_parts(leap).parameters for leap in space.leaps[:_CONFIGURATIONS]]
        parts = smac_tuning.tune(
            list(map(str, paths)), seconds, options.seed, folder / "smac", target, starts
        )
        write_whole(stored, json.dumps(parts) + "\n")
    return solver.space.checked(json.loads(stored.read_text()))


def _unseen(family: str, folder: Path, options: argparse.Namespace) -> list[Path]:
    """Evenly spaced, as plain files: unpacking is no part of a solver's time."""
    paths = half(options.data, family, "report")
    count = min(options.files, len(paths))
    chosen = [paths[(2 * place + 1) * len(paths) // (2 * count)] for place in range(count)]
    copies = [folder / family / f"{path.name}.cnf" for path in chosen]
    for path, copy in zip(chosen, copies, strict=True):
        if not copy.exists():
            install_binary(clean_copy(Case(str(path))), copy)
    return copies


def _measure(family: str, options: argparse.Namespace) -> dict[str, object]:
    folder = options.results / f"tuned-kissat-{options.time}-{options.seed}" / family
    paths, solver = half(options.data, family, "tuning"), load_solver("kissat")
    # The other half of the family is the test set.
    settings = {"solver": "kissat", "time": options.time, "seed": options.seed, "test_share": 0.0}
    run = finished_run("evolve", paths, folder / "run", group=GROUPS[family], **settings)
    tuned = {"ADSSEC": run.best, "SMAC3": _by_smac(paths, folder, options)}
    programs = {
        name: adssec.export(heuristic, folder / name, solver="kissat")
        for name, heuristic in {"default": solver.space.stock, **tuned}.items()
    }
    for name, heuristic in tuned.items():
        print(f"{family}, {name}: {solver.command_line(heuristic)}", flush=True)
    timings, files = Timings(folder / "timings.jsonl", programs), _unseen(family, folder, options)

    def side_by_side(place: int) -> dict[str, float]:
        order = list(programs)[:: 1 if place % 2 else -1]
        return {name: timings.par2(name, files[place], options.cutoff) for name in order}

    with ThreadPoolExecutor(_CORES) as pool:
        rows = list(pool.map(side_by_side, range(len(files))))
    totals = {name: sum(row[name] for row in rows) for name in programs}
    return {
        "family": family,
        "files": len(files),
        "evaluations": len(run.evaluations),
        "default, PAR-2 s": totals["default"],
        **{name: totals["default"] / totals[name] for name in tuned},
    }


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--families", nargs="+", default=FAMILIES, choices=GROUPS)
    parser.add_argument("--time", default="10m", help="for each tuner and family")
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--files", type=int, default=20, help="the most unseen files of a family")
    parser.add_argument("--cutoff", type=int, default=60, help="CPU seconds for an unseen file")
    options = parser.parse_args()
    rows = [_measure(family, options) for family in options.families]
    show("Speed-up over Kissat's default, by PAR-2 on unseen groups", rows)
    ours, theirs = ([float(str(row[name])) for row in rows] for name in ("ADSSEC", "SMAC3"))
    ahead = sum(a > b for a, b in zip(ours, theirs, strict=True))
    targets = [
        ("geometric mean", geometric_mean(ours), GAIN),
        ("lowest", min(ours), FLOOR),
        ("share of families ahead of SMAC3", ahead / len(rows), WINS),
    ]
    show(
        "Targets", [{"figure": n, "found": x, "at least": t, "met": x >= t} for n, x, t in targets]
    )


if __name__ == "__main__":
    main()
