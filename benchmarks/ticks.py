"""Do ticks rank 100 varied heuristics as CPU time does?"""

import itertools
import json
import random
from collections.abc import Iterator, Sequence
from pathlib import Path

from common import family, parser_for
from scipy.stats import spearmanr

from adssec.evaluation.tasks import HANDLER
from adssec.evolution.variation import Family, Variation
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import TEMPLATES, engine_space
from adssec.solvers.interface import SOLVED
from adssec.workers.batches import run_tasks
from adssec.workers.launch import run_with_pool
from adssec.workers.pool import Plain, Pool

HEURISTICS = 100
CUTOFF_SECONDS = 2.0


def varied_heuristics() -> Iterator[Heuristic]:
    """Each is a template after four random steps of the default search."""
    random.seed(1)
    variation = Variation(engine_space("modern"), "all", max_size=40, adaptive=False)
    while True:
        heuristic, mate = (engine_space(random.choice(TEMPLATES)).stock for _ in range(2))
        for _ in range(4):
            heuristic = variation.vary(*variation.choose(), Family(heuristic, mate, heuristic))
        yield heuristic


def measure(pool: Pool, instances: Sequence[Path]) -> list[tuple[float, float]]:
    """Total ticks and seconds of the first heuristics that solve all the instances in time."""
    totals: list[tuple[float, float]] = []
    for heuristic in varied_heuristics():
        entrant = {"solver": "modern", "heuristic": heuristic.to_plain(), "exported": False}
        task: Plain = {"kind": "run", "entrants": [entrant], "cpu_seconds": CUTOFF_SECONDS}
        tasks = [task | {"case": {"path": str(path)}, "memory_mb": None} for path in instances]
        results = run_tasks(pool, zip(itertools.count(), tasks), lambda: False)
        runs = [done.result["runs"][0] for _, done in results]
        if all(run["outcome"] in SOLVED for run in runs):
            totals.append((sum(r["ticks"] for r in runs), sum(r["seconds"] for r in runs)))
        if len(totals) == HEURISTICS:
            break
    return totals


def main() -> None:
    options = parser_for(__doc__).parse_args()
    for name in ("uuf200", "bmc-6s"):
        stored, files = options.results / f"ticks-{name}.json", family(name, options, 2)
        if not stored.exists():
            stored.parent.mkdir(parents=True, exist_ok=True)
            totals = run_with_pool(HANDLER, lambda pool: measure(pool, files))  # noqa: B023
            stored.write_text(json.dumps(totals))
        ticks, seconds = zip(*json.loads(stored.read_text()), strict=True)
        print(
            f"{name}: Spearman {spearmanr(ticks, seconds).statistic:.3f} over {len(ticks)} "
            f"heuristics of {min(seconds):.2f} to {max(seconds):.2f} s; "
            f"a tick takes {1e9 * sum(seconds) / sum(ticks):.2f} ns"
        )


if __name__ == "__main__":
    main()
