"""What each idea of the default search is worth, and what formulas add to parameters alone."""

from pathlib import Path
from statistics import geometric_mean
from typing import Any

from common import family, finished_run, heuristic_file, parser_for, show, timed, unseen_instances
from headline import winner_of

from adssec.runs.settings import IDEAS

VARIANTS: dict[str, dict[str, Any]] = {
    "everything": {},
    "parameters alone": {"evolve": "parameters"},
    "the score alone": {"evolve": "score"},
    **{f"without {idea}": {"without": [idea]} for idea in IDEAS},
}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--family", default="unif-k5")
    parser.add_argument("--time", default="2m", help="for each search")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    gains: dict[str, list[float]] = {name: [] for name in VARIANTS}
    counts: dict[str, list[int]] = {name: [] for name in VARIANTS}
    for seed in range(1, options.seeds + 1):
        folder = options.results / f"ideas/{options.family}-{seed}"
        solvers: dict[str, str | Path] = {"stock": "adssec:modern"}
        for name, settings in VARIANTS.items():
            files, budget = family(options.family, options), {"time": options.time, "seed": seed}
            run = finished_run("evolve", files, folder / name, **budget, **settings)
            solvers[name] = heuristic_file(folder / f"{name}.toml", "modern", winner_of(run.folder))
            counts[name].append(len(run.evaluations))
        runtimes = timed(unseen_instances(run), solvers, folder / "test").runtimes
        ticks = runtimes.groupby("solver")["ticks"].sum()
        for name in VARIANTS:
            gains[name].append(ticks["stock"] / ticks[name])
    rows = [
        {
            "Search": name,
            "Evaluations": round(geometric_mean(counts[name])),
            "Gain over stock": geometric_mean(gains[name]),
            "By seed": ", ".join(f"{gain:.2f}" for gain in gains[name]),
        }
        for name in VARIANTS
    ]
    show(f"Ticks on unseen {options.family} instances, after {options.time} of search", rows)


if __name__ == "__main__":
    main()
