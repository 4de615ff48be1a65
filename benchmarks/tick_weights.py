"""Fits the weights of `Work::ticks` to CPU time, and says how well today's weights do."""

import itertools
import json
import re
from pathlib import Path

import numpy as np
from common import parser_for, show
from families import GROUPS, half
from scipy.optimize import nnls
from ticks import varied_heuristics

from adssec.engine.builtin import EngineVariant
from adssec.engine.engine_build import development_program
from adssec.engine.engine_source import heuristic_header
from adssec.heuristics.named import engine_space
from adssec.processes.running import Limits, run_process
from adssec.solvers.interface import Case
from adssec.solvers.reading import clean_copy

RUNS_FOR_EACH_FAMILY = 20
# A run that is stopped is as good a sample as one that ends.
SECONDS = 0.5


def measure(data: Path) -> list[dict[str, float]]:
    header = heuristic_header({"Evolved": engine_space("modern").stock})
    program, heuristics, runs = development_program(header, checked=False), varied_heuristics(), []
    for place, name in itertools.product(range(RUNS_FOR_EACH_FAMILY), GROUPS):
        files = half(data, name, "tuning")
        file = clean_copy(Case(str(files[place % len(files)])))
        plugin = EngineVariant(next(heuristics)).plugin()
        command: list[str | Path] = [program, f"--heuristic={plugin}", f"--time={SECONDS}", "-n"]
        finished = run_process([*command, file], Limits())
        counts = re.findall(r"^c (?:work\.(\w+)|ticks) (\d+)$", finished.stdout, re.MULTILINE)
        run = {counter or "ticks": float(count) for counter, count in counts}
        runs.append(run | {"nanoseconds": 1e9 * finished.cpu_seconds})
    return runs


def main() -> None:
    options = parser_for(__doc__).parse_args()
    stored = options.results / "tick-weights.json"
    if not stored.exists():
        stored.parent.mkdir(parents=True, exist_ok=True)
        stored.write_text(json.dumps(measure(options.data)))
    # Starting a process takes a noticeable part of the shortest runs.
    runs = [run for run in json.loads(stored.read_text()) if run["nanoseconds"] > 5e7]
    names = [name for name in runs[0] if name not in ("ticks", "nanoseconds")]
    # Each run is divided by its time, so that the fit is to relative errors.
    shares = np.array([[run[name] / run["nanoseconds"] for name in names] for run in runs])
    weights = nnls(shares, np.ones(len(runs)))[0]
    rows = [{"Counter": n, "Nanoseconds": w} for n, w in zip(names, weights, strict=True)]
    show(f"Fitted to {len(runs)} runs", rows)
    today = np.array([run["ticks"] / run["nanoseconds"] for run in runs])
    for label, estimate in (("the fit", shares @ weights), ("today's weights", today)):
        print(f"standard deviation of log(ticks / time) with {label}: {np.log(estimate).std():.3f}")


if __name__ == "__main__":
    main()
