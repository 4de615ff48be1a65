"""Two threads under each sharing policy, and an evolved portfolio, beside three peers."""

from collections.abc import Sequence
from pathlib import Path

from common import family, finished_run, par2_totals, parser_for, show, timed, unseen_instances

import adssec
from adssec.engine.sharing import SHARING

PEERS = {
    "glucose-syrup": "glucose-syrup -nthreads=2",
    "clasp": "clasp -t 2",
    "cryptominisat5": "cryptominisat5 -t 2",
}
SAMPLES = {"uuf250": 4, "bmc-6s": 12, "sat03-mix": 8}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--time", default="3m", help="for the evolved portfolio")
    parser.add_argument("--scale", type=int, default=1, help="take this many times more files")
    options = parser.parse_args()
    folder, rows = options.results / "sharing", []
    # The stock solver, and a copy of it with another seed.
    pair = adssec.export(None, folder / "pair", threads=2)
    policies = {name: ["env", f"ADSSEC_SHARE={name}", str(pair.absolute())] for name in SHARING}
    for name, count in SAMPLES.items():
        files = family(name, options, count * options.scale)
        solvers: dict[str, str | Path | Sequence[str]] = {**policies, **PEERS}
        seconds = par2_totals(timed(files, solvers, folder / name, threads=2, cutoff=15))
        rows.append({"Family": f"{name} ({len(files)})", **seconds})
    show("Total wall-clock seconds; a run past 15 s counts as 30 s", rows)

    run = finished_run(
        "portfolio", family("uuf200", options), folder / "evolved", time=options.time
    )
    solvers = {"evolved": run.folder, **PEERS}
    seconds = par2_totals(timed(unseen_instances(run), solvers, folder / "evolved-test", threads=2))
    show(f"Unseen uuf200 instances; policy {run.summary()['portfolio']['share']}", [seconds])


if __name__ == "__main__":
    main()
