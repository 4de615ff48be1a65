"""Optimal and cross-validated schedules for every ASlib scenario in a folder.

    python benchmarks/schedules.py ASLIB_FOLDER --results schedules.json

Each result is stored as it arrives, so the same command resumes a stopped run.
"""

import argparse
import json
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any

from adssec.outputs import write_whole
from adssec.schedules.aslib import RUNS_FILE
from adssec.schedules.cross_validation import cross_validate
from adssec.schedules.runtimes import RuntimeTable
from adssec.schedules.schedule import compute_schedule
from adssec.schedules.schedule_file import describe
from adssec.schedules.tables import read_table

# Cross-validated timeouts on one unit, from Table 4 of the aspeed paper. Shown, never used.
PAPER = {"SAT11-RAND": 131, "SAT11-HAND": 98, "QBF-2011": 344, "CSP-2010": 275}


def optimum(table: RuntimeTable, options: argparse.Namespace) -> dict[str, Any]:
    start = time.monotonic()
    schedule = compute_schedule(table, options.units, options.time_limit)
    return {
        **describe(table, schedule),
        "timeouts_search_seconds": schedule.timeouts_search_seconds,
        "search_seconds": time.monotonic() - start,
    }


def validation(table: RuntimeTable, options: argparse.Namespace) -> dict[str, Any]:
    return asdict(cross_validate(table, options.units, options.folds, options.time_limit))


def table_row(name: str, best: dict[str, Any], folds: dict[str, Any], units: int) -> dict[str, Any]:
    stages = {"timeouts": "optimal", "norm": "norm_optimal", "order": "order_optimal"}
    return {
        "Scenario": name,
        "Fewest timeouts": best["timeouts"],
        "Found in (s)": f"{best['timeouts_search_seconds']:.1f}",
        "With norm and order (s)": f"{best['search_seconds']:.1f}",
        "Proved": ", ".join(stage for stage, key in stages.items() if best[key]) or "nothing",
        "Cross-validated": folds["schedule"]["timeouts"],
        "Paper": PAPER.get(name, "") if units == 1 else "",
        **{k.replace("_", " ").capitalize(): v["timeouts"] for k, v in folds["baselines"].items()},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path, help="a scenario, or a folder of scenarios")
    parser.add_argument("--results", type=Path, required=True, help="the JSON file to fill")
    parser.add_argument("--units", type=int, default=1)
    parser.add_argument("--folds", type=int, default=10)
    parser.add_argument("--time-limit", type=float, default=60.0)
    options = parser.parse_args()
    if not (scenarios := sorted(path.parent for path in options.folder.rglob(RUNS_FILE))):
        parser.error(f"no {RUNS_FILE} under {options.folder}")

    results = json.loads(options.results.read_text()) if options.results.exists() else {}
    settings = f"units={options.units} folds={options.folds} limit={options.time_limit:g}"
    for number, scenario in enumerate(scenarios):
        name = scenario.resolve().name
        done = results.setdefault(f"{name} {settings}", {})
        for measure in (optimum, validation):
            if measure.__name__ not in done:
                done[measure.__name__] = measure(read_table(scenario), options)
                write_whole(options.results, json.dumps(results, indent=2) + "\n")
        row = table_row(name, done["optimum"], done["validation"], options.units)
        if number == 0:
            print("| " + " | ".join(row) + " |\n" + "|---" * len(row) + "|")
        print("| " + " | ".join(map(str, row.values())) + " |", flush=True)


if __name__ == "__main__":
    main()
