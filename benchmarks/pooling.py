"""Each pooling method against `none` and against a single search, all on one core."""

import math
import random
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from common import family, parser_for, show, timed, write_formula
from families import GROUPS, group_of, half
from quasigroups import completion

import adssec
from adssec.engine.sharing import POOLING
from adssec.evidence import weigh
from adssec.solvers.interface import SOLVED

MEMBERS = 4
ORDER, HOLES = 32, 360


def quasigroups(folder: Path, seed: int, count: int) -> list[Path]:
    paths = [folder / f"quasigroup-{seed}-{number:04}.cnf" for number in range(count)]
    for number, path in enumerate(paths):
        if not path.exists():
            write_formula(path, completion(random.Random(f"{seed}/{number}"), ORDER, HOLES))
    return paths


def median_and_slowest_tenth(seconds: Sequence[float]) -> tuple[float, float]:
    slowest = sorted(seconds)[-math.ceil(len(seconds) / 10) :]
    return float(np.median(seconds)), float(np.mean(slowest))


def gain(base: Sequence[float], own: Sequence[float], groups: Sequence[str]) -> str:
    """On the median, on the slowest tenth, and in total with its 95% interval."""
    median, tenth = np.divide(median_and_slowest_tenth(base), median_and_slowest_tenth(own))
    total = weigh(base, own, groups)
    interval = " ({:.2f} to {:.2f})".format(*total.interval) if total.interval else ""
    return f"{median:.2f}, {tenth:.2f}, {total.ratio:.2f}{interval}"


def report(name: str, comparison: adssec.Comparison, cutoff: float) -> None:
    runs = comparison.runtimes
    if failed := set(runs["outcome"]) - {*SOLVED, "timeout"}:
        raise RuntimeError(f"runs on {name} ended as {failed}; see {comparison.folder}")
    solved = runs["outcome"].isin(SOLVED)
    table = runs.assign(cost=runs["seconds"].where(solved, 2 * cutoff)).pivot_table(
        "cost", "instance", "solver"
    )
    groups = [group_of(name, Path(path)) if name in GROUPS else path for path in table.index]
    seconds = {solver: table[solver].tolist() for solver in ("single", *POOLING)}
    rows: list[Mapping[str, object]] = []
    for solver, own in seconds.items():
        median, tenth = median_and_slowest_tenth(own)
        rows.append(
            {
                "Search": solver,
                "Solved": int(solved[runs["solver"] == solver].sum()),
                "Median, ms": round(1000 * median),
                "Slowest tenth, ms": round(1000 * tenth),
                **{
                    f"Gain over {base}": gain(seconds[base], own, groups) if base != solver else ""
                    for base in ("none", "single")
                },
            }
        )
    show(
        f"{name}, {len(table)} files: CPU time, with a run past {cutoff:g} s counted as "
        f"{2 * cutoff:g} s. Gains: median, slowest tenth, total (95% interval)",
        rows,
    )


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seed", type=int, default=2, help="of the quasigroups; 1 is for tuning")
    parser.add_argument("--count", type=int, default=200, help="how many quasigroups")
    parser.add_argument("--families", nargs="*", default=["zamkeller", "uuf200"])
    parser.add_argument("--half", choices=("tuning", "report"), default="report")
    parser.add_argument("--files", type=int, help="at most so many of each family")
    parser.add_argument("--cutoff", type=float, default=4, help="CPU seconds for a run")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    folder = options.results.absolute() / "pooling"
    # The members are the stock solver and copies of it, whose seeds give them other orders.
    single = adssec.export(None, folder / "single")
    team = adssec.export(None, folder / "team", threads=MEMBERS, cores=1)
    solvers = {"single": ["env", str(single)]}
    solvers |= {method: ["env", f"ADSSEC_POOL={method}", str(team)] for method in POOLING}
    families = {"quasigroups": quasigroups(folder / "instances", options.seed, options.count)}
    for name in options.families:
        # Only the structured families have halves.
        files = half(options.data, name, options.half) if name in GROUPS else family(name, options)
        families[name] = files[: options.files]
    for name, files in families.items():
        limits = {"cutoff": options.cutoff, "workers": options.workers}
        comparison = timed(files, solvers, folder / name, group=GROUPS.get(name, ".*"), **limits)
        report(name, comparison, options.cutoff)


if __name__ == "__main__":
    main()
