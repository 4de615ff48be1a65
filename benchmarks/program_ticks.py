"""Fits the weights that turn Kissat's or CaDiCaL's counters into ticks that track CPU time.

It runs the program for a moment under its default, its leaps and random settings, on the tuning
halves of the structured families. Each family is also predicted from the others alone.
"""

import json
import random
import re
import statistics
from pathlib import Path
from typing import Any

import numpy as np
from common import parser_for, show
from families import GROUPS, half
from scipy.optimize import nnls

from adssec.evolution.tuning import stepped
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.loading import load_solver
from adssec.outside.known_programs import KNOWN_PROGRAMS
from adssec.outside.wrapping import stopped_after
from adssec.processes.running import Limits
from adssec.solvers.answers import run_command
from adssec.solvers.interface import Case

CANDIDATES = {
    "kissat": "search_ticks probing_ticks kitten_ticks factor_ticks substitute_ticks walk_steps "
    "eliminate_resolutions forward_steps conflicts decisions propagations clauses_added "
    "clauses_original congruent_gates variables_eliminate",
    "cadical": "ticks propagations decisions learned_lits bumped elimres elimtried subchecks",
}
_SHORTEST_SECONDS = 0.05
Run = dict[str, Any]


def _setting(space: Space, number: int) -> Heuristic:
    if number % 3 == 0:
        return space.stock
    heuristic = space.stock.with_parts(random.choice(space.leaps[:12]))
    tunable = [option for option in space.parameters.values() if option.evolves]
    steps = {each.name: stepped(each, each.default) for each in random.sample(tunable, 6)}
    return heuristic.with_parts(steps) if number % 3 == 2 else heuristic


def _runs(name: str, data: Path, log: Path, files: int) -> list[Run]:
    solver = load_solver(name)
    paths = [
        path
        for family in GROUPS
        for path in random.Random(1).sample(half(data, family, "tuning"), files)
    ]
    runs = [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []
    for number in range(len(runs), 3 * len(paths)):
        random.seed(number)
        path = paths[number // 3]
        words = solver.command_line(_setting(solver.space, number)).split()[1:-1]
        command = [solver.spec, *words, KNOWN_PROGRAMS[name].statistics]
        limited = stopped_after(random.uniform(0.3, 1.8), command)
        result, output = run_command(limited, Case(str(path)), Limits(wall_seconds=60))
        counters = {k: int(n) for k, n in re.findall(r"^c +([\w-]+): +(\d+)", output, re.M)}
        runs.append({"path": str(path), "seconds": result.seconds, "counters": counters})
        with log.open("a") as file:
            file.write(json.dumps(runs[-1]) + "\n")
    # CaDiCaL counts nothing while it reads, and a run with no search plays no part in training.
    searched = [run for run in runs if run["counters"].get("decisions")]
    return [run for run in searched if run["seconds"] >= _SHORTEST_SECONDS]


def _table(runs: list[Run], names: list[str]) -> Any:
    """Each counter for each second, so that the fit is of relative errors."""
    return np.array([[run["counters"].get(n, 0) / run["seconds"] for n in names] for run in runs])


def _fit(runs: list[Run], names: list[str]) -> Any:
    table = _table(runs, names)
    scale = np.maximum(table.max(axis=0), 1)
    return nnls(table / scale, np.ones(len(runs)))[0] / scale


def _errors(runs: list[Run], ticks_per_second: Any) -> dict[str, float]:
    """As factors: over all runs, and among the settings on one file, which is what a race sees."""
    logs = np.log(np.maximum(ticks_per_second, 1e-9))
    by_file: dict[str, list[float]] = {}
    for run, value in zip(runs, logs, strict=True):
        by_file.setdefault(run["path"], []).append(value)
    within = [statistics.variance(values) for values in by_file.values() if len(values) > 1]
    return {
        "overall": float(np.exp(logs.std())),
        "on one file": float(np.exp(np.mean(within) ** 0.5)),
    }


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("program", choices=CANDIDATES)
    parser.add_argument("--files", type=int, default=4, help="of each family")
    options = parser.parse_args()
    options.results.mkdir(parents=True, exist_ok=True)
    log = options.results / f"ticks-{options.program}.jsonl"
    runs = _runs(options.program, options.data, log, options.files)
    names, present = (
        CANDIDATES[options.program].split(),
        KNOWN_PROGRAMS[options.program].tick_weights,
    )
    weights = _fit(runs, names)
    fitted = zip(names, weights / weights[0], strict=True)
    show("Weights", [{"counter": n, "fitted": w, "in use": present.get(n, 0)} for n, w in fitted])
    families = [Path(run["path"]).parent.name for run in runs]
    without = {
        family: _fit([r for r, f in zip(runs, families, strict=True) if f != family], names)
        for family in set(families)
    }
    table = _table(runs, names)
    predictions = {
        f"{names[0]} alone": table[:, 0],
        "the weights in use": _table(runs, list(present)) @ np.array(list(present.values())),
        "fitted to the other families": np.array(
            [row @ without[family] for row, family in zip(table, families, strict=True)]
        ),
    }
    rows = [{"ticks": name} | _errors(runs, each) for name, each in predictions.items()]
    show(f"Spread of ticks per second over {len(runs)} runs, as a factor", rows)


if __name__ == "__main__":
    main()
