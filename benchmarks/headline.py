"""The default search's solver against the best peer, the stock solver and other ways to tune.

Each search gets the tuning half of a family. What it exports is timed on the report half, or for
`FAMILY-hard` on those members of the hard tier that take the leading peer 30 s or more.
"""

import argparse
import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import geometric_mean, median

import fresh_families
from common import family, parser_for, show
from contests import Family, add_arguments, evolved, leading, program_of, spaced, ticks, totals
from families import ALL_GROUPS, half
from peers import BEST_PEERS, LEADERS, USUAL_LEADER, hard_files, peer_named, plain_copies
from timings import Timings

import adssec
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.named import engine_space, named_heuristics
from adssec.outputs import write_whole

RANDOM = ("unif-k5", "uuf200")
HARD = ("plan-pegsol-hard", "jobshop-hard", "simon-hard", "lec-hwmcc-hard")
HARD_SECONDS = 30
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
    peers = leading((LEADERS if name in HARD else BEST_PEERS).get(easy, USUAL_LEADER))
    training, unseen = half(options.data, easy, "tuning"), half(options.data, easy, "report")
    found = Family(name, training, unseen, peers, ALL_GROUPS[easy])
    if name not in HARD:
        return found
    return found._replace(unseen=_hard_members(name, peers[0], options), cutoff=options.hard_cutoff)


def _hard_members(name: str, peer: str, options: argparse.Namespace) -> list[Path]:
    timings = Timings(options.results / "peers" / "timings.jsonl", {peer: peer_named(peer)})
    files = spaced(hard_files(name.removesuffix("-hard"), options), options.files)
    cutoff = options.hard_cutoff
    # Timings go by the copy's folder, so the contest will find these.
    seconds = (timings.par2(peer, copy, cutoff) for copy in plain_copies(name, files, options))
    hard = [f for f, took in zip(files, seconds, strict=True) if HARD_SECONDS <= took <= cutoff]
    return hard or sys.exit(f"no member of {name} takes {peer} {HARD_SECONDS} to {cutoff} s")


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
    add_arguments(parser, (*ALL_GROUPS, *RANDOM, *FRESH, *HARD), "10m")
    parser.add_argument("--seeds", nargs="+", type=int, default=(36,))
    parser.add_argument("--rivals", nargs="*", choices=RIVALS, default=RIVALS)
    parser.add_argument("--hard-cutoff", type=int, default=300, help="for the hard tier")
    options = parser.parse_args()
    rows = [contest(name, seed, options) for seed in options.seeds for name in options.families]
    show(f"How many times as fast the solver is after {options.time} of search", rows)
    kinds = {"Structured": ALL_GROUPS, "Random": RANDOM, "Fresh": FRESH, "Hard": HARD}
    for title, names in kinds.items():
        if chosen := [row for row in rows if str(row["Family"]).split()[0] in names]:
            show(f"{title} families", _summaries(chosen, ("best peer", *options.rivals)))


if __name__ == "__main__":
    main()
