"""The figures of a stored test, and the words for them, as a run and its report both give them.

They are worked out from the test's runs on each reading, so older runs get today's statistics.
"""

from collections.abc import Mapping, Sequence

from adssec.engine.meter import CALLS, WORK
from adssec.evaluation.runs import PAR, answer_of, penalised_seconds
from adssec.evidence import Evidence, Finding, weigh
from adssec.heuristics.named import TEMPLATES, engine_space
from adssec.records import Standing
from adssec.runs.journal import Record
from adssec.solvers.interface import SOLVED, Outcome

WRONG_ANSWERS = "wrong answers"


def contradicts(run: Record, other: Record) -> bool:
    return len({answer_of(run), answer_of(other)} - {""}) == 2


def suspects(runs: Mapping[str, Record], trusted: str) -> set[str]:
    """The entrants whose model fails, or whose answer contradicts the trusted one's."""
    return {
        name
        for name, run in runs.items()
        if run["outcome"] == Outcome.WRONG or contradicts(run, runs[trusted])
    }


def weigh_runs(
    holder: Sequence[Record], challenger: Sequence[Record], files: Sequence[Record], cutoff: float
) -> Evidence:
    """By PAR-2. `files` are the instances that the runs were on."""
    before, after = (
        [penalised_seconds(run, cutoff) for run in runs] for runs in (holder, challenger)
    )
    return weigh(before, after, [file["group"] for file in files], PAR * cutoff)


def figures(
    sides: Mapping[str, Sequence[Record]], files: Sequence[Record], cutoff: float
) -> Record:
    """How the second side's runs stand against the first's, as the JSON has it."""
    holder, challenger = sides.values()
    evidence = weigh_runs(holder, challenger, files, cutoff)
    place, ratio, share = evidence.worst
    solved = {side: sum(r["outcome"] in SOLVED for r in runs) for side, runs in sides.items()}
    return {
        "count": len(files),
        "groups": evidence.groups,
        "groups_needed": evidence.groups_needed,
        "finding": str(evidence.finding),
        "speedup": evidence.ratio,
        "interval": list(evidence.interval) if evidence.interval and any(solved.values()) else None,
        "p_value": evidence.p_value,
        "slower": evidence.slower,
        "worst": {"instance": files[place]["path"], "speedup": ratio, "share": share},
        "solved": solved,
        "par2": {
            side: sum(penalised_seconds(run, cutoff) for run in runs) / len(runs)
            for side, runs in sides.items()
        },
    }


def figures_of(test: Record, instances: Sequence[Record]) -> Record:
    """The winner against the stock solver, and against each of the `peers`."""
    files, cutoff = [instances[number] for number in test["instances"]], test["cutoff"]

    def against(peer: Record, side: str) -> Record:
        found = figures({"peer": peer["runs"], side: test[side]}, files, cutoff)
        wrong = any(run["outcome"] == Outcome.WRONG for run in peer["runs"])
        return found | {"finding": WRONG_ANSWERS, "interval": None} if wrong else found

    peers = {
        name: against(peer, "winner")
        | {
            "command": peer["command"],
            "crashes": sum(run["outcome"] == Outcome.CRASH for run in peer["runs"]),
            "stock": against(peer, "stock"),
        }
        for name, peer in test.get("peers", {}).items()
    }
    own = figures({side: test[side] for side in ("stock", "winner")}, files, cutoff)
    return own | {"unseen": test["unseen"], "cutoff": cutoff, "peers": peers}


def calls_made(runs: Sequence[Record]) -> Record | None:
    """What these runs of a program asked of the solver, in all. None for runs on formulas."""
    totals = {name: sum(run.get(name, 0) for run in runs) for name in WORK}
    if not any(totals[name] for name in CALLS):
        return None
    del totals["simplifier_ticks"]
    # A run that was killed in a call has not booked that call.
    whole = [run for run in runs if run["outcome"] in SOLVED] or runs
    share = sum(run.get("solver_nanoseconds", 0) for run in whole) / 1e9
    share /= max(sum(run["seconds"] for run in whole), 1e-9)
    del totals["solver_nanoseconds"]
    return totals | {"runs": len(runs), "solver_share": min(share, 1.0)}


def calls_text(calls: Record) -> str:
    solves = sum(calls[name] for name in CALLS) - calls["propagation_calls"]
    kinds = [f"{calls[name]:,} {name.removesuffix('_calls')}" for name in CALLS if calls[name]]
    return (
        f"the stock solver's calls take {calls['solver_share']:.0%} of the program's time; in "
        f"{counted(calls['runs'], 'run')} they are {', '.join(kinds)}, with "
        f"{calls['assumptions'] / max(solves, 1):.1f} assumptions and "
        f"{calls['added_clauses'] / max(solves, 1):.1f} new clauses for each solve"
    )


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + "s" * (number != 1)


def interval_text(interval: Sequence[float] | None) -> str:
    return f"{interval[0]:.2f} to {interval[1]:.2f}" if interval else ""


def ratio_text(found: Record) -> str:
    interval = f" (95% interval {interval_text(found['interval'])})" if found["interval"] else ""
    return f"{found['speedup']:.2f}x{interval}"


def speedup_text(test: Record) -> str:
    kind = "unseen instance" if test["unseen"] else "training instance"
    where = f"{counted(test['count'], kind)} in {counted(test['groups'], 'group')}"
    remark = "" if test["unseen"] else " (a training figure: there is no test set)"
    return f"{ratio_text(test)} on {where}{remark}"


def tail_text(found: Record) -> str:
    worst, files = found["worst"], counted(found["count"], "file")
    if not found["slower"]:
        return f"slower on none of {files}; its smallest speed-up is {worst['speedup']:.2f}x"
    return (
        f"slower on {found['slower']} of {files}; on {worst['instance']} it takes "
        f"{1 / worst['speedup']:.2f} times as long, and {worst['share']:.0%} of its total"
    )


def timeout_text(test: Record) -> str:
    """Empty if every run finished."""
    cutoff, solved = f"the cutoff of {test['cutoff']:.3g} s", test["solved"]
    if not any(solved.values()):
        return (
            f"there is no figure, since no run of the test finished within {cutoff}; give more "
            "--time, or easier instances of the family"
        )
    stock, winner = (test["count"] - count for count in solved.values())
    who = f"the stock solver did not finish {stock} of {counted(test['count'], 'file')}"
    who += f", and the winner {winner}" * (not test.get("stock_only"))
    return f"within {cutoff}, {who}; each counts as twice the cutoff" * bool(stock or winner)


def standing_text(best: Standing) -> str:
    if best["id"] is None:
        return "the stock solver leads"
    text = f"the leader is {1 / max(best['score'], 1e-9):.2f}x as fast as the stock solver"
    if "cases" not in best:
        return f"{text} in training"
    trend = "still rising" if best["rising"] else "no gain in the later half of the search"
    return f"{text} on {counted(best['cases'], 'training case')}; {trend}"


def no_gain_text(evaluations: int, best: Standing | None) -> str:
    """Why the stock solver won the search."""
    if not evaluations:
        return "the time ran out before any candidate was tried; give more --time"
    if best and best["id"] is not None and "cases" in best:
        return "the leader's gain may be luck; resume the run to settle it"
    return f"none of {counted(evaluations, 'candidate')} beat it"


def change_lines(changes: Record) -> list[str]:
    """The three parameters of giving way are one change."""
    changes = dict(changes)
    words = []
    if changes.pop("give_way", False):
        usual = engine_space(TEMPLATES[0]).stock.parameters
        patience, share = (changes.pop(name, usual[name]) for name in ("patience", "stock_share"))
        words = [
            f"  after {patience:g} million ticks, the stock solver gets {share:.0%} of the work"
        ]
    texts = (f"  {k} = {str(v).lower() if isinstance(v, bool) else v}" for k, v in changes.items())
    return [*texts, *words]


def shortage_text(groups_needed: int) -> str:
    return (
        "too few groups to show a difference: that takes at least "
        f"{counted(groups_needed, 'more group')} of unrelated instances"
    )


def peer_text(name: str, found: Record, subject: str) -> str:
    if found["finding"] == WRONG_ANSWERS:
        return f"the peer {name} gave wrong answers, so its time says nothing"
    if not any(found["solved"].values()):
        return f"neither {name} nor the {subject} finished any file"
    standing = {
        Finding.FASTER: "faster",
        Finding.SLOWER: "slower",
        Finding.NO_DIFFERENCE: "no difference shown",
        Finding.TOO_FEW_GROUPS: f"too few groups to tell ({found['groups_needed']} more needed)",
    }[found["finding"]]
    return (
        f"against {name}, the {subject} has a speed-up of {ratio_text(found)}: {standing}; "
        f"it is slower on {found['slower']} of {counted(found['count'], 'file')}"
    )


def peer_lines(test: Record, exported: str) -> list[str]:
    """The winner against each peer, and the stock solver too if that is what the user gets."""
    lines = []
    for name, peer in test["peers"].items():
        if not test["stock_only"]:
            lines.append(peer_text(name, peer, "winner"))
        if exported == "stock":
            lines.append(peer_text(name, peer["stock"], "stock solver"))
        if peer["crashes"]:
            files = counted(peer["crashes"], "file")
            lines.append(f"the peer {name} crashed on {files}, which count as unsolved")
    return list(dict.fromkeys(lines))
