"""Which tables and plots a report shows, and in what order."""

from collections.abc import Sequence
from itertools import combinations

import pandas as pd

from adssec.analysis import population, result_plots, search_plots, structure, tables
from adssec.analysis.groups import group_runs, summarise_groups
from adssec.analysis.history import History
from adssec.analysis.page import Block, Code, Page, Plot, Table
from adssec.analysis.run import Run, history_of
from adssec.analysis.runtime_plots import cactus, scatter
from adssec.analysis.tables import Summary
from adssec.analysis.terminal import describe
from adssec.analysis.verdict import SIDES, has_contest
from adssec.heuristics.cpp import c_expression
from adssec.heuristics.primitives import SLOTS
from adssec.solvers.interface import SOLVED

_MOST_FRONT_CANDIDATES = 4000
_UNFOLDED_ROWS = 12


def _test(run: Run, summary: Summary) -> list[Block]:
    peers = Table("peers", "The winner against your solvers", tables.peers(summary))
    if not has_contest(summary["test"]):
        return [peers]
    cutoff, test = summary["test"]["cutoff"], run.test
    names = ("stock", "portfolio" if summary["portfolio"] else "winner")
    stock, winner = (test[f"{side}_seconds"].tolist() for side in SIDES)
    solved = {
        name: test[f"{side}_seconds"][test[f"{side}_outcome"].isin(SOLVED)].tolist()
        for name, side in zip(names, SIDES, strict=True)
    }
    for name, peer in (history_of(run).test or {}).get("peers", {}).items():
        solved[f"{name} (peer)"] = [r["seconds"] for r in peer["runs"] if r["outcome"] in SOLVED]
    note = (
        f"PAR-2 is the mean of the CPU seconds, with an unsolved instance counted as twice the "
        f"cutoff of {cutoff:.3g} s. The speed-up is the ratio of the two. 'Slower' counts the "
        "files that got slower, and 'worst' is the lowest speed-up on a file."
    )
    return [
        Table("speedup", "Speed-up", tables.speedups(summary), note),
        peers,
        Plot(
            "cactus",
            "Cactus plot",
            cactus(solved) if any(solved.values()) else None,
            "Lower and further right is better.",
        ),
        Plot(
            "scatter",
            "Instance by instance",
            scatter(stock, winner, *names, cutoff),
            f"Below the diagonal, the {names[1]} is faster.",
        ),
        Table("test", "Every test instance", test, folded=True),
    ]


def _winner(history: History, summary: Summary) -> list[Block]:
    changes = history.winner["changes"]
    trees = {
        k: tree for k, tree in population.trees(history, history.winner).items() if k in changes
    }
    heuristic = history.stock.with_parts(changes)
    used = {slot: sorted(tree.terminals()) for slot, tree in trees.items()}
    meanings = {slot: SLOTS[slot].terminals for slot in SLOTS} | history.own.get("terminals", {})
    formulas = [
        f"{slot} = {heuristic.formulas[slot]}"
        + "".join(f"\n  # {n}: {meanings[slot][n]}" for n in names if meanings[slot].get(n))
        for slot, names in used.items()
    ]
    functions = [
        f"double {slot}({', '.join(f'double {name}' for name in names)}) {{\n"
        f"  return {c_expression(trees[slot])};\n}}"
        for slot, names in used.items()
    ]
    note = "The cost without a part is a share of the winner's: above 1, the part helps."
    return [
        Table(
            "in-words", "In words", pd.DataFrame({"the winner": structure.winner_in_words(history)})
        ),
        Plot(
            "preferred",
            "The variables that it prefers",
            structure.preferred_variables(history, heuristic),
            "A dot is a variable of a training file. One more of boost doubles its score.",
        ),
        Table(
            "changes",
            "What differs from the stock solver",
            tables.changes(history),
            note if summary["ablation"] else "",
        ),
        Code("As formulas", "\n\n".join(formulas)),
        Code("As C++", "\n\n".join(functions)),
        *(
            Plot(f"tree-{slot}", f"The {slot} formula", result_plots.formula_tree(tree))
            for slot, tree in trees.items()
        ),
        Plot("ablation", "What each part is worth", result_plots.ablation(summary["ablation"])),
    ]


def _portfolio(history: History, summary: Summary) -> list[Block]:
    growth = result_plots.portfolio_growth(summary["portfolio"]["growth"])
    return [
        Table("members", "Members", tables.members(history)),
        Plot("growth", "Speed-up as members are added", growth),
        Table("growth", "Speed-up by size", tables.growth(history)),
    ]


def _search(history: History) -> list[Block]:
    note = "Lower is better. The best score can rise when more cases correct a lucky one."
    return [
        Plot("progress", "Best training score", search_plots.progress(history, False), note),
        Plot("progress-time", "The same over time", search_plots.progress(history, True)),
        Plot(
            "validation",
            "The gap to validation",
            search_plots.validation_gap(history),
            "A long line upwards is overfitting.",
        ),
        Plot(
            "diversity",
            "Diversity and restarts",
            search_plots.diversity(history),
            "Distance counts the subtrees and parameter values that only one of two members has.",
        ),
        Table(
            "ladder",
            "Did the cheap cases tell the truth?",
            structure.ladder(history),
            "The rank correlation between a child's runs on cheap cases and on full ones.",
        ),
        Table(
            "structure", "The family's structure", structure.found_structure(history), folded=True
        ),
        Plot("primitives", "Which primitives survive", search_plots.primitives(history)),
        *(
            Plot(f"pareto-{a}-{b}", "Pareto front", search_plots.pareto_front(history, a, b))
            for a, b in combinations(history.objectives, 2)
        ),
    ]


def _lineage(history: History) -> list[Block]:
    """Scores of different rounds are not comparable, so this is not for portfolios."""
    ranked = sorted(population.survivors(history), key=population.cost)
    # Every good survivor, and a sample of the rest.
    half = _MOST_FRONT_CANDIDATES // 2
    members = ranked[:half] + population.thinned(ranked[half:], half)
    points = [
        (population.formula_size(history, member), population.cost(member)) for member in members
    ]
    front = tables.size_front(history, [members[place] for place in population.front(points)])
    line, sized = tables.ancestry(history), bool(history.stock.formulas)
    return [
        Plot(
            "size-front", "Quality against size", search_plots.size_front(points) if sized else None
        ),
        Plot("ancestry", "Ancestry", search_plots.ancestry(history), "It follows first parents."),
        Table(
            "size-front",
            "The best heuristic of each size",
            front if sized else front[:0],
            folded=True,
        ),
        Table("ancestry", "Ancestry, step by step", line, folded=len(line) > _UNFOLDED_ROWS),
        Table("finalists", "Finalists", tables.finalists(history), folded=True),
    ]


def _effort(summary: Summary) -> list[Block]:
    use = summary["effort"]["worker_use"]
    note = f"The workers were busy {use:.0%} of the time." if use else ""
    return [
        Table("counts", "Counts", tables.counts(summary)),
        Plot("time", "By activity", result_plots.time_spent(summary), note),
        Plot("workers", "Each worker's use", result_plots.worker_use(summary)),
    ]


def _own_solver(history: History) -> list[Block]:
    faults = [
        f"# individual {fault['id']}, {fault['outcome']} on {fault['instance']}: "
        f"{' '.join(fault['message'].split())}\n{fault['command']}"
        for fault in history.own.get("faults", ())
    ]
    return [
        Code("The command line that was exported", "\n".join(history.commands)),
        Code("Settings that failed, and how to repeat that", "\n\n".join(faults)),
    ]


def _single(run: Run) -> Page:
    history, summary = history_of(run), run.summary()
    sections = {"The test": _test(run, summary)}
    if summary["portfolio"]:
        sections["The portfolio"] = _portfolio(history, summary)
        sections["The search"] = _search(history)
    else:
        heading = "The winner" if run.finished else "The best so far"
        if summary["exported"] == "stock":
            heading = "The best candidate (not exported)"
        sections[heading] = _winner(history, summary) if history.winner["changes"] else []
        sections["The search"] = _search(history) + _lineage(history)
    sections["Your solver"] = _own_solver(history)
    sections["Where the time went"] = _effort(summary)
    sections["Repeating the run"] = [
        Table("sessions", "Sessions", tables.sessions(history)),
        Table("settings", "Settings and seed", tables.settings(history), folded=True),
        Table("instances", "Instances and their hashes", run.instances, folded=True),
    ]
    return Page(describe(summary), summary["verdict"], sections)


def _several(runs: Sequence[Run]) -> Page:
    groups = group_runs(runs)
    summary = summarise_groups(groups)
    blocks: list[Block] = [
        Table(
            "groups", "Groups", tables.groups(summary), "A group's runs differ in the seed only."
        ),
        Plot(
            "group-speedups",
            "Speed-ups",
            result_plots.group_speedups(groups),
            "A dot is a run, and a bar is its group's median.",
        ),
        Plot(
            "group-progress",
            "Best training score",
            result_plots.group_progress(groups),
            "Each run is measured by its own objective.",
        ),
        Table("grouped-runs", "Runs", tables.grouped_runs(summary)),
    ]
    settings: list[Block] = [
        Table(
            f"settings-{group.name}",
            f"Group {group.name}",
            tables.settings(history_of(group.runs[0])).query("setting != 'seed'"),
            folded=True,
        )
        for group in groups
    ]
    sections = {"Side by side": blocks, "Settings": settings}
    return Page(f"{len(runs)} runs", summary["verdict"], sections)


def page_of(runs: Sequence[Run]) -> Page:
    return _single(runs[0]) if len(runs) == 1 else _several(runs)
