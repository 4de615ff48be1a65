"""The default search against stock solvers, the paper's search and SMAC3, on unseen instances.

All three searches get the same time and the same split. Each search's winner is timed, whether or
not its run went on to export it, so the test instances play no part in any choice.
"""

import argparse
import random
from pathlib import Path
from statistics import median
from typing import Any

from common import (
    PEERS,
    family,
    finished_run,
    heuristic_file,
    par2_totals,
    parser_for,
    show,
    timed,
    unseen_instances,
)

from adssec.runs.folder import StoredRun

# Seconds for a search, and what keeps siblings together.
FAMILIES = {"unif-k5": (300, ""), "uuf200": (300, ""), "bmc-6s": (600, "^[^-]+")}
TRANSFER = {"uuf200": ("uuf250", 10)}


def winner_of(folder: Path, seconds: float | None = None) -> dict[str, Any]:
    """The run's winner, or its best after so many seconds, as changes from the stock solver."""
    changes: dict[int | None, dict[str, Any]] = {None: {}}
    best = None
    for record in StoredRun.open(folder).records():
        if record["type"] == "result" and seconds is None:
            return dict(record["winner"]["changes"])
        if record["type"] == "evaluation" and seconds and record["t"] <= seconds:
            changes[record["id"]], best = record["changes"], record["best"]["id"]
    return changes[best]


def contest(name: str, seed: int, options: argparse.Namespace) -> dict[str, dict[str, float]]:
    """Total CPU seconds by solver, for the family and for any that its winner is transferred to."""
    (seconds, group), folder = FAMILIES[name], options.results / f"headline/{name}-{seed}"
    files, settings = family(name, options), {"time": seconds, "group": group, "seed": seed}
    run = finished_run("evolve", files, folder / "default", **settings)
    winners = {"default": winner_of(run.folder)}
    solvers: dict[str, str | Path] = {**{peer: peer for peer in PEERS}, "stock": "adssec:modern"}
    if seed <= options.rival_seeds:
        paper = finished_run("evolve", files, folder / "paper", preset="paper", **settings)
        assert unseen_instances(paper) == unseen_instances(run)
        winners |= {"paper": winner_of(paper.folder), "early": winner_of(run.folder, seconds / 10)}
        solvers["smac"] = tuned = folder / "smac.toml"
        if not tuned.exists():
            from smac_tuning import tune

            seen = list(run.instances.query("set != 'test'")["instance"])
            random.Random(seed).shuffle(seen)
            heuristic_file(tuned, "modern", tune(seen, seconds, seed, folder / "smac"))
    solvers |= {k: heuristic_file(folder / f"{k}.toml", "modern", v) for k, v in winners.items()}
    totals = {name: par2_totals(timed(unseen_instances(run), solvers, folder / "test"))}
    if name in TRANSFER:
        other, count = TRANSFER[name]
        few = {key: solvers[key] for key in ("clasp", "minisat", "default")}
        totals[other] = par2_totals(timed(family(other, options, count), few, folder / "transfer"))
    return totals


def speedups(seconds: dict[str, float]) -> dict[str, float]:
    seconds = seconds | {"best peer": min(seconds[peer] for peer in PEERS if peer in seconds)}
    rivals = [key for key in ("minisat", "best peer", "stock", "paper", "smac") if key in seconds]
    figures = {f"over {key}": seconds[key] / seconds["default"] for key in rivals}
    if "early" in seconds:
        figures["after a tenth of the time, over paper"] = seconds["paper"] / seconds["early"]
    return figures


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="for the default search")
    parser.add_argument("--rival-seeds", type=int, default=1, help="for the paper's and SMAC3")
    parser.add_argument("--family", action="append", choices=FAMILIES, help="by default all")
    options = parser.parse_args()
    results: dict[str, list[dict[str, float]]] = {}
    for seed in range(1, options.seeds + 1):
        for name in options.family or FAMILIES:
            for tested, seconds in contest(name, seed, options).items():
                results.setdefault(tested, []).append(seconds)
    each_run = [
        {"Family": name, "Seed": seed, **seconds}
        for name, runs in results.items()
        for seed, seconds in enumerate(runs, 1)
    ]
    show("Total CPU seconds on the unseen instances", each_run)
    rows = []
    for name, runs in results.items():
        figures = [speedups(seconds) for seconds in runs]
        medians = {key: median(f[key] for f in figures if key in f) for key in figures[0]}
        rows.append({"Family": name, **medians})
    show("The default search's speed-ups, as medians over the seeds", rows)


if __name__ == "__main__":
    main()
