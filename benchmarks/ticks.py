"""Do ticks rank 100 varied heuristics as CPU time does?"""

import json
import random
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from common import family, parser_for
from scipy.stats import spearmanr

from adssec.evaluation.tasks import HANDLER
from adssec.evolution.variation import Variation, draw_operator
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.leaps import GENES
from adssec.heuristics.named import TEMPLATES, engine_space
from adssec.solvers.interface import SOLVED
from adssec.workers.batches import run_tasks
from adssec.workers.launch import run_with_pool
from adssec.workers.pool import Plain, Pool

HEURISTICS = 100
CUTOFF_SECONDS = 2.0
# A shared machine's speed drifts by as much as many of these heuristics differ.
PASSES = 3


def varied_heuristics() -> Iterator[Heuristic]:
    """Each is a template after four random steps of the default search."""
    random.seed(1)
    variation = Variation(engine_space("modern"), "all", max_size=40, pinned=GENES)
    while True:
        heuristic, mate = (engine_space(random.choice(TEMPLATES)).stock for _ in range(2))
        for _ in range(4):
            slot = random.choice(variation.slots)
            trees = heuristic.tree(slot), mate.tree(slot)
            edits = variation.bred(draw_operator(), slot, *trees, heuristic.formulas[slot])
            for edit in edits or variation.steps(heuristic, lambda _: 1, 1):
                heuristic = heuristic.with_parts(edit.changes_to(heuristic))
        yield heuristic


def runs_of(pool: Pool, heuristic: Heuristic, files: Sequence[Path], cutoff: float) -> list[Plain]:
    entrant = {"solver": "modern", "heuristic": heuristic.to_plain(), "exported": False}
    task: Plain = {"kind": "run", "entrants": [entrant], "cpu_seconds": cutoff, "memory_mb": None}
    tasks = [task | {"case": {"path": str(path)}} for path in files]
    return [done.result["runs"][0] for _, done in run_tasks(pool, enumerate(tasks), lambda: False)]


def measure(pool: Pool, files: Sequence[Path]) -> list[list[float]]:
    """Total ticks, then each pass's seconds, of the first heuristics that solve all in time."""
    totals: list[tuple[Heuristic, list[float]]] = []
    for heuristic in varied_heuristics():
        runs = runs_of(pool, heuristic, files, CUTOFF_SECONDS)
        if all(run["outcome"] in SOLVED for run in runs):
            totals.append((heuristic, [sum(r[key] for r in runs) for key in ("ticks", "seconds")]))
        if len(totals) == HEURISTICS:
            break
    for _ in range(PASSES - 1):
        for heuristic, row in totals:
            row.append(sum(run["seconds"] for run in runs_of(pool, heuristic, files, 60)))
    return [row for _, row in totals]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--families", nargs="+", default=("uuf200", "bmc-6s"))
    options = parser.parse_args()
    for name in options.families:
        stored, files = options.results / f"ticks-{name}.json", family(name, options, 2)
        if not stored.exists():
            stored.parent.mkdir(parents=True, exist_ok=True)
            totals = run_with_pool(HANDLER, lambda pool: measure(pool, files))  # noqa: B023
            stored.write_text(json.dumps(totals))
        ticks, *passes = np.array(json.loads(stored.read_text())).T
        seconds = np.mean(passes, axis=0)
        print(
            f"{name}: Spearman {spearmanr(ticks, seconds).statistic:.3f} over {len(ticks)} "
            f"heuristics of {min(seconds):.2f} to {max(seconds):.2f} s; "
            f"one pass against another {spearmanr(passes[0], passes[1]).statistic:.3f}; "
            f"a tick takes {1e9 * sum(seconds) / sum(ticks):.2f} ns"
        )


if __name__ == "__main__":
    main()
