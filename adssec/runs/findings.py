"""The figures of a stored test, and the words for them, as a run and its report both give them.

They are worked out from the test's runs on each reading, so older runs get today's statistics.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from adssec.evaluation.runs import PAR, penalised_seconds
from adssec.evidence import Evidence, Finding, weigh
from adssec.runs.journal import Record
from adssec.solvers.interface import SOLVED, Outcome

WRONG_ANSWERS = "wrong answers"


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
    return {
        "count": len(files),
        "groups": evidence.groups,
        "groups_needed": evidence.groups_needed,
        "finding": str(evidence.finding),
        "speedup": evidence.ratio,
        "interval": list(evidence.interval) if evidence.interval else None,
        "p_value": evidence.p_value,
        "slower": evidence.slower,
        "worst": {"instance": files[place]["path"], "speedup": ratio, "share": share},
        "solved": {side: sum(r["outcome"] in SOLVED for r in runs) for side, runs in sides.items()},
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
    worst = found["worst"]
    return (
        f"slower on {found['slower']} of {counted(found['count'], 'file')}; the worst is "
        f"{worst['instance']} at {worst['speedup']:.2f}x, with {worst['share']:.0%} of its time"
    )


def validation_loss_lines(result: Mapping[str, Any]) -> list[str]:
    """Why a winner may be turned down though the test favours it."""
    return [
        f"in validation, before pruning, it cost {each['validation']:.2f} times as much as the "
        "stock solver"
        for each in result.get("finalists") or ()
        if each["id"] == result["winner"]["id"] and (each["validation"] or 0) > 1
    ]


def shortage_text(groups_needed: int) -> str:
    return (
        "too few groups to show a difference: that takes at least "
        f"{counted(groups_needed, 'more group')} of unrelated instances"
    )


def peer_text(name: str, found: Record, subject: str) -> str:
    if found["finding"] == WRONG_ANSWERS:
        return f"the peer {name} gave wrong answers, so its time says nothing"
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
