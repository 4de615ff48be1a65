"""The default search's solver against the best peer, the stock solver and other ways to tune.

Each search gets the tuning half of a family. What it exports is timed on the report half.
"""

import argparse
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import geometric_mean, median

import fresh_families
from common import family, parser_for, show
from contests import Family, add_arguments, evolved, leading, program_of, spaced, ticks, totals
from families import GROUPS, half
from peers import BEST_PEERS, LEADERS, USUAL_LEADER

import adssec
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import engine_space, named_heuristics
from adssec.outputs import write_whole

RANDOM = ("unif-k5", "uuf200")
HARD = ("plan-pegsol-hard", "jobshop-hard")
FRESH = tuple(fresh_families.FAMILIES)
RIVALS = ("stock", "named", "paper", "no formulas")
SPACE = engine_space("modern")
# For each round: how many named heuristics run, on how many training files, for how many ticks.
_NAMED_ROUNDS = ((None, 3, 3 * 10**9), (4, 8, 6 * 10**9))


def family_named(name: str, options: argparse.Namespace) -> Family:
    if name in RANDOM:
        files = family(name, options)
        return Family(name, files[: len(files) // 2], files[len(files) // 2 :], leading("clasp"))
    if name in FRESH:
        files = fresh_families.files_of(name, options.results / "instances")
        training, unseen = files[: fresh_families.TRAINING], files[fresh_families.TRAINING :]
        return Family(name, training, unseen, leading("minisat"), r".+")
    easy = name.removesuffix("-hard")
    halves = half(options.data, easy, "tuning"), half(options.data, name, "report")
    leaders = LEADERS if name in HARD else BEST_PEERS
    return Family(name, *halves, leading(leaders.get(easy, USUAL_LEADER)), GROUPS[easy])


def _named() -> list[Heuristic]:
    files = named_heuristics().values()
    return [engine_space(each.solver or "modern").checked(each.parts) for each in files]


def _best_named(of: Family) -> Heuristic:
    named = list(dict.fromkeys(_named()))
    for most, count, limit in _NAMED_ROUNDS:
        costs = {each: ticks(each, spaced(of.training, count), limit) for each in named[:most]}
        named = sorted(costs, key=costs.__getitem__)
    return named[0]


def _rival(
    kind: str, of: Family, seed: int, best: Heuristic, options: argparse.Namespace
) -> Heuristic:
    if kind == "stock":
        return SPACE.stock
    if kind == "no formulas":
        return best.with_parts(SPACE.stock.formulas)
    if kind == "paper":
        return evolved(of, seed, options, "-paper", preset="paper").best
    if not (stored := Path(options.results, "searches", f"{of.name}-{kind}.json")).exists():
        write_whole(stored, json.dumps(_best_named(of).parts()) + "\n")
    return SPACE.checked(json.loads(stored.read_text()))


def _search_share(run: adssec.Run) -> float:
    """Of all the workers' time, idle or not."""
    effort = run.summary()["effort"]
    spent = effort["seconds"]
    searching = sum(spent[name] for name in spent if name.startswith(("solving", "compiling")))
    return float(searching / sum(spent.values()) * effort["worker_use"])


def contest(name: str, seed: int, options: argparse.Namespace) -> dict[str, object]:
    tested = family_named(name, options)
    if name in HARD:
        tested = tested._replace(cutoff=options.hard_cutoff)
    trained = tested._replace(name=name.removesuffix("-hard"))
    run = evolved(trained, seed, options)
    solvers = {kind: _rival(kind, trained, seed, run.best, options) for kind in options.rivals}
    programs = {n: program_of(h, options) for n, h in {"evolved": run.best, **solvers}.items()}
    seconds, solved = totals(tested, programs, options)
    print(f"{name}, seed {seed}: {run.best.changes_from(SPACE.stock) or 'stock'}")
    print(f"  PAR-2: {seconds}\n  solved: {solved}", flush=True)
    row = {"Family": f"{name} ({solved['files']})", "Seed": seed, "Children": len(run.evaluations)}
    row |= {"In the search": f"{_search_share(run):.0%}", "PAR-2": seconds["evolved"]}
    return row | {k: seconds[k] / seconds["evolved"] for k in ("best peer", *options.rivals)}


def _summaries(rows: Sequence[dict[str, object]], rivals: Sequence[str]) -> list[dict[str, object]]:
    columns = {rival: [float(str(row[rival])) for row in rows] for rival in rivals}
    summaries: dict[str, Callable[[list[float]], float]] = {
        "geometric mean": geometric_mean,
        "median": median,
        "lowest": min,
    }
    return [{"": n, **{k: f(v) for k, v in columns.items()}} for n, f in summaries.items()]


def main() -> None:
    parser = parser_for(__doc__)
    add_arguments(parser, (*GROUPS, *RANDOM, *FRESH, *HARD), "10m")
    parser.add_argument("--seeds", nargs="+", type=int, default=(19, 20))
    parser.add_argument("--rivals", nargs="*", choices=RIVALS, default=RIVALS)
    parser.add_argument("--hard-cutoff", type=int, default=300, help="for the -hard folders")
    options = parser.parse_args()
    rows = [contest(name, seed, options) for seed in options.seeds for name in options.families]
    show(f"How many times as fast the solver is after {options.time} of search", rows)
    for title, names in (("The main families", (*GROUPS, *RANDOM)), ("The fresh ones", FRESH)):
        if chosen := [row for row in rows if str(row["Family"]).split()[0] in names]:
            show(title, _summaries(chosen, ("best peer", *options.rivals)))


if __name__ == "__main__":
    main()
