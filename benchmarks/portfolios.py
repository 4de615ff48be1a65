"""Portfolios of two against the best single solver, on a mix of two unlike families."""

import argparse
from pathlib import Path

from common import (
    family,
    finished_run,
    heuristic_file,
    par2_totals,
    parser_for,
    show,
    timed,
    unseen_instances,
)

import adssec
from adssec.analysis.run import history_of


def contest(seed: int, options: argparse.Namespace) -> None:
    folder = options.results / f"portfolios/{seed}"
    files = [*family("bmc-6s", options), *family("unif-k5", options, 100)]
    settings = {"time": options.time, "group": "^6s[^-]+", "seed": seed}
    single = finished_run("evolve", files, folder / "single", **settings)
    solvers: dict[str, str | Path] = {
        "stock": "adssec:modern",
        "winner": heuristic_file(
            folder / "winner.toml", "modern", history_of(single).winner["changes"]
        ),
        "two seeds": adssec.export(single, folder / "two-seeds", threads=2, share="none"),
    }
    for method in ("parhydra", "global"):
        run = finished_run(
            "portfolio", files, folder / method, method=method, share="none", **settings
        )
        assert unseen_instances(run) == unseen_instances(single)
        solvers[method] = run.folder
    seconds = par2_totals(timed(unseen_instances(single), solvers, folder / "test", threads=2))
    best_single = min(seconds["stock"], seconds["winner"])
    rows = [
        {"Solver": name, "Wall-clock seconds": total, "Speed-up": best_single / total}
        for name, total in seconds.items()
    ]
    show(f"Seed {seed}: {len(unseen_instances(single))} unseen files of bmc-6s and unif-k5", rows)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--time", default="4m", help="for each search")
    parser.add_argument("--seeds", type=int, nargs="+", default=[4, 5, 6])
    options = parser.parse_args()
    for seed in options.seeds:
        contest(seed, options)


if __name__ == "__main__":
    main()
