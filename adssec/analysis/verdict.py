"""What the test says about the winner, in figures and in plain words."""

from collections.abc import Sequence
from typing import Any, TypeGuard

from adssec.analysis.history import History
from adssec.analysis.statistics import SIGNIFICANCE, paired_p_value
from adssec.evaluation.speedup import MIN_GROUPS, bootstrap_speedup, penalised_seconds
from adssec.runs.journal import Record
from adssec.solvers.interface import SOLVED

SIDES = ("stock", "winner")


def paired_rows(history: History) -> list[Record]:
    """One row for each test instance. The seconds are PAR-2."""
    if not (test := history.test):
        return []
    rows = []
    for number, *runs in zip(test["instances"], test["stock"], test["winner"], strict=True):
        instance = history.instances[number]
        answer = next((run["outcome"] for run in runs if run["outcome"] in SOLVED), "unknown")
        row = {"instance": instance["path"], "group": instance["group"], "answer": answer}
        for side, run in zip(SIDES, runs, strict=True):
            row[f"{side}_outcome"] = run["outcome"]
            row[f"{side}_seconds"] = penalised_seconds(run, test["cutoff"])
        rows.append(row)
    return rows


def _figures(rows: list[Record], stored: Record | None = None) -> dict[str, Any]:
    stock, winner = ([row[f"{side}_seconds"] for row in rows] for side in SIDES)
    if stored:
        speedup, interval = stored["speedup"], stored["interval"]
    else:
        speedup, *interval = bootstrap_speedup(stock, winner, [row["group"] for row in rows])
    return {
        "count": len(rows),
        "speedup": speedup,
        "interval": interval,
        "p_value": paired_p_value(stock, winner),
        "solved": {side: sum(r[f"{side}_outcome"] in SOLVED for r in rows) for side in SIDES},
        "par2": {"stock": sum(stock) / len(rows), "winner": sum(winner) / len(rows)},
    }


def summarise_test(history: History) -> dict[str, Any] | None:
    if not history.test or not (rows := paired_rows(history)):
        return None
    by_answer = {str(answer): [r for r in rows if r["answer"] == answer] for answer in SOLVED}
    return {
        **_figures(rows, history.test),
        **{answer: _figures(part) if part else None for answer, part in by_answer.items()},
        "unseen": history.test["unseen"],
        "stock_only": history.command != "portfolio" and not history.winner["changes"],
        "cutoff": history.test["cutoff"],
        "groups": len({row["group"] for row in rows}),
        "uses": sum(bool(result.get("test")) for result in history.of_type("result")),
        "instances": [row["instance"] for row in rows],
    }


def has_contest(test: dict[str, Any] | None) -> TypeGuard[dict[str, Any]]:
    """False if the stock solver won before the test, and so stands on both sides of it."""
    return test is not None and not test["stock_only"]


def interval_text(interval: list[float]) -> str:
    return f"{interval[0]:.2f} to {interval[1]:.2f}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + "s" * (number != 1)


def finding_of(interval: Sequence[float], p_value: float) -> str:
    """With few instances the bootstrap is overconfident, so the paired test must agree."""
    low, high = interval
    if low <= 1 <= high:
        return "no difference"
    if p_value >= SIGNIFICANCE:
        return "inconclusive"
    return "faster" if low > 1 else "slower"


def _evidence(test: dict[str, Any]) -> str:
    kind = "unseen instance" if test["unseen"] else "training instance"
    return (
        f"The speed-up on {counted(test['count'], kind)} is {test['speedup']:.2f} "
        f"(95% interval {interval_text(test['interval'])}; paired test p = {test['p_value']:.2g})."
    )


def _judge(history: History, test: dict[str, Any] | None) -> tuple[str, str, str]:
    if not history.result:
        advice = "" if history.live else " 'adssec resume' continues the run."
        evaluations = counted(len(history.individuals), "evaluation")
        headline = f"Not finished: {history.state} after {evaluations}"
        return "unfinished", headline, f"Nothing below is tested on unseen instances.{advice}"
    if history.result.get("exported") == "stock":
        detail = _evidence(test) if has_contest(test) else "No candidate beat it before the test."
        return "no gain", "No convincing gain, the stock solver was exported", detail
    if not test:
        return "untested", "Not tested", "The run ended without a test of its result."
    subject = "portfolio" if history.command == "portfolio" else "winner"
    finding, speedup = finding_of(test["interval"], test["p_value"]), test["speedup"]
    headline = {
        "faster": f"The {subject} is {speedup:.2f} times as fast as the stock solver",
        "slower": f"The {subject} is slower than the stock solver",
        "no difference": f"The test shows no difference between the {subject} and the stock solver",
        "inconclusive": f"The {subject} looks {'faster' if speedup > 1 else 'slower'}, "
        "but the paired test does not confirm it",
    }[finding]
    return finding, headline + ("" if test["unseen"] else " (a training figure)"), _evidence(test)


def _wrong_answers(history: History) -> int:
    measured = ({run["outcome"] for run in r["runs"]} for r in history.of_type("measurement"))
    wrong = sum("wrong" in outcomes or outcomes.issuperset(SOLVED) for outcomes in measured)
    return wrong + sum(record["status"] == "wrong" for record in history.of_type("evaluation"))


def _cautions(history: History, test: dict[str, Any] | None) -> list[str]:
    cautions = []
    if test and not test["unseen"]:
        cautions.append(
            "This is a training figure: the search has seen these instances, so expect less on "
            "new ones. Give more instances, or --test."
        )
    if test and test["groups"] < MIN_GROUPS:
        cautions.append(
            f"The test instances come from only {counted(test['groups'], 'group')} of siblings "
            f"(fewer than {MIN_GROUPS}), so the interval says little about other instances."
        )
    if test and test["uses"] > 1:
        cautions.append(
            f"The test set was used {test['uses']} times, because the run was extended. Going on "
            "until the result pleases biases it; confirm it on fresh instances."
        )
    if wrong := _wrong_answers(history):
        cautions.append(
            f"The run saw {counted(wrong, 'wrong answer')}. No heuristic can cause one, "
            "so the solver has a bug."
        )
    return cautions


def verdict(history: History, test: dict[str, Any] | None) -> dict[str, Any]:
    finding, headline, detail = _judge(history, test)
    cautions = _cautions(history, test if has_contest(test) else None)
    return {"finding": finding, "headline": headline, "detail": detail, "cautions": cautions}
