"""Portfolios of two against the best single solver, on a mix of two unlike families."""

from pathlib import Path

from common import family, finished_run, par2_totals, parser_for, show, timed, unseen_instances

import adssec


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--time", default="4m", help="for each search")
    options = parser.parse_args()
    folder = options.results / "portfolios"
    files = [*family("bmc-6s", options), *family("unif-k5", options, 100)]
    settings = {"time": options.time, "group": "^6s[^-]+"}
    single = finished_run("evolve", files, folder / "single", **settings)
    solvers: dict[str, str | Path] = {"single": single.folder, "stock": "adssec:modern"}
    for method in ("parhydra", "global"):
        run = finished_run(
            "portfolio", files, folder / method, method=method, share="none", **settings
        )
        assert unseen_instances(run) == unseen_instances(single)
        solvers[method] = run.folder
    solvers["two seeds"] = adssec.export(single, folder / "two-seeds", threads=2, share="none")
    seconds = par2_totals(timed(unseen_instances(single), solvers, folder / "test", threads=2))
    rows = [
        {"Solver": name, "Wall-clock seconds": total, "Speed-up": seconds["single"] / total}
        for name, total in seconds.items()
    ]
    show(f"{len(unseen_instances(single))} unseen instances of bmc-6s and unif-k5", rows)


if __name__ == "__main__":
    main()
