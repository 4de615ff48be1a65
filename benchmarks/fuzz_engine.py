"""Random heuristics on small formulas, with every answer, model and proof checked.

Run it in a clone, with the `test` extra installed.
"""

import argparse
import importlib
import os
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import show

RUNS_IN_A_BATCH = 1000
FORMULA_SETS = 100
# An event is rare if it happens in fewer runs than this share.
RARE = 0.002


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--batches", type=int, default=100, help="of 1,000 runs each")
    parser.add_argument("--seed", type=int, default=1_000_000, help="that of the first run")
    parser.add_argument("--sanitize", action="store_true", help="use ASan and UBSan too")
    options = parser.parse_args()
    sys.path.append(str(Path(__file__).resolve().parent.parent))
    fuzzing = importlib.import_module("tests.engine.fuzzing")

    flags = fuzzing.SANITIZED if options.sanitize else (*fuzzing.CHECKED, "-O2")
    program, plugins = fuzzing.build_fuzzer(flags), fuzzing.random_plugins(FORMULA_SETS)
    runs = options.batches * RUNS_IN_A_BATCH
    seeds = range(options.seed, options.seed + runs, RUNS_IN_A_BATCH)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        batches = pool.map(lambda s: fuzzing.fuzz(program, plugins, s, RUNS_IN_A_BATCH), seeds)
        fired = sum(batches, Counter[str]())

    techniques = fuzzing.declared_events()
    rows = [{"Event": event, "Runs": fired[event]} for event in sorted(techniques | set(fired))]
    show(f"{runs} runs, and none wrong", rows)
    if rare := sorted(event for event in techniques if fired[event] < RARE * runs):
        sys.exit(f"too rare to be well tested: {', '.join(rare)}")


if __name__ == "__main__":
    main()
