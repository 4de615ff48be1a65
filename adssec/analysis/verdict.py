"""What the test says about the winner, in figures and in plain words."""

from typing import Any, TypeGuard

from adssec.analysis.history import History
from adssec.evaluation.runs import answer_of, penalised_seconds
from adssec.evidence import Finding
from adssec.runs.findings import (
    calls_made,
    calls_text,
    counted,
    figures,
    figures_of,
    no_gain_text,
    peer_lines,
    shortage_text,
    speedup_text,
    standing_text,
    tail_text,
    timeout_text,
)
from adssec.runs.journal import Record
from adssec.runs.peers import KEY_PREFIX
from adssec.solvers.interface import ANSWERS, SOLVED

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


def summarise_test(history: History) -> dict[str, Any] | None:
    if not (test := history.test) or not (rows := paired_rows(history)):
        return None

    def figures_for(answer: str) -> Record | None:
        places = [place for place, row in enumerate(rows) if row["answer"] == answer]
        files = [history.instances[test["instances"][place]] for place in places]
        sides = {side: [test[side][place] for place in places] for side in SIDES}
        return figures(sides, files, test["cutoff"]) if places else None

    return {
        **figures_of(test, history.instances),
        **{str(answer): figures_for(answer) for answer in ANSWERS},
        "stock_only": history.command != "portfolio" and not history.winner["changes"],
        "uses": sum(bool(result.get("test")) for result in history.of_type("result")),
        "instances": [row["instance"] for row in rows],
    }


def summarise_calls(history: History) -> dict[str, Any] | None:
    """What the program asks of the stock solver. None for a run on formulas."""
    baselines = (r for r in history.of_type("measurement") if r["stage"] == "baseline")
    return calls_made([record["runs"][0] for record in baselines])


def has_contest(test: dict[str, Any] | None) -> TypeGuard[dict[str, Any]]:
    """False if the stock solver won before the test, and so stands on both sides of it."""
    return test is not None and not test["stock_only"]


def _sentences(texts: list[str]) -> str:
    return " ".join(f"{text[0].upper()}{text[1:]}." for text in texts)


def _loss_in_validation(result: Record) -> list[str]:
    """Why an earlier release turned a winner down though the test favoured it."""
    return [
        f"in validation it cost {each['validation']:.2f} times as much as the stock solver"
        for each in result.get("finalists") or ()
        if each["id"] == result["winner"]["id"] and (each["validation"] or 0) > 1
    ]


def _evidence(test: dict[str, Any], *more: str) -> str:
    texts = [f"The speed-up is {speedup_text(test)}", f"It is {tail_text(test)}"]
    if test["groups_needed"]:
        texts.append(f"These are {shortage_text(test['groups_needed'])}")
    return _sentences([*texts, *more])


def _subject(history: History) -> str:
    return "portfolio" if history.command == "portfolio" else "winner"


def _judge(history: History, test: dict[str, Any] | None) -> tuple[str, str, str]:
    if not history.result:
        advice = "" if history.live else " 'adssec resume' continues the run."
        evaluations = counted(len(history.children), "evaluation")
        headline = f"Not finished: {history.state} after {evaluations}"
        return "unfinished", headline, f"Nothing below is tested on unseen instances.{advice}"
    if test and not any(test["solved"].values()):
        exported = (
            "stock solver" if history.result.get("exported") == "stock" else _subject(history)
        )
        return (
            "untested",
            f"No figure, and the {exported} was exported",
            _sentences([timeout_text(test)]),
        )
    if history.result.get("exported") == "stock":
        headline = "No gain, the stock solver was exported"
        if not has_contest(test):
            return (
                "no gain",
                headline,
                _sentences([no_gain_text(len(history.children), history.standing)]),
            )
        if test["groups_needed"]:
            headline = "Too few groups to tell, and the stock solver was exported"
        detail = _evidence(test, *_loss_in_validation(history.result))
        return test["finding"] if test["groups_needed"] else "no gain", headline, detail
    if not test:
        return "untested", "Not tested", "The run ended without a test of its result."
    subject = _subject(history)
    # The search chose its winner for being fast on the training instances, so they show nothing.
    finding = test["finding"] if test["unseen"] or test["groups_needed"] else "untested"
    unshown = f"The {subject} was exported, but not shown to be faster"
    headline = {
        Finding.FASTER: f"The {subject} is {test['speedup']:.2f} times as fast as the stock solver",
        Finding.SLOWER: f"The {subject} is slower than the stock solver",
        Finding.NO_DIFFERENCE: f"{unshown}: the test shows no difference",
        Finding.TOO_FEW_GROUPS: f"{unshown}: too few groups",
        "untested": f"{unshown}: there are no unseen instances",
    }[finding]
    return finding, headline + ("" if test["unseen"] else " (a training figure)"), _evidence(test)


def _wrong_answers(history: History) -> int:
    """Of our own solver. Against that, a peer counts only with a model that holds."""
    measured = (
        {
            answer_of(run) or "wrong" * (run["outcome"] == "wrong")
            for key, run in zip(record["entrants"], record["runs"], strict=True)
            if not key.startswith(KEY_PREFIX) or run.get("model_checked")
        }
        for record in history.of_type("measurement")
    )
    wrong = sum("wrong" in answers or len(answers - {""}) > 1 for answers in measured)
    return wrong + sum(record["status"] == "wrong" for record in history.of_type("evaluation"))


def _cautions(history: History, test: dict[str, Any] | None) -> list[str]:
    cautions = []
    if test and not test["unseen"]:
        cautions.append(
            "This is a training figure: the search has seen these instances, so expect less on "
            "new ones. Give more instances, or --test."
        )
    learnt = {each["group"] for each in history.instances if each["set"] != "test"}
    known = sum(each["set"] == "test" and each["group"] in learnt for each in history.instances)
    if test and known:
        cautions.append(
            f"The search saw near-copies of {counted(known, 'test instance')}, so expect less on "
            "unrelated ones."
        )
    if test and any(test["solved"].values()) and (text := timeout_text(test)):
        cautions.append(_sentences([text]))
    if test and test["uses"] > 1:
        cautions.append(
            f"The test set was used {test['uses']} times, because the run was extended. Going on "
            "until the result pleases biases it; confirm it on fresh instances."
        )
    if wrong := _wrong_answers(history):
        cautions.append(
            f"The run saw {counted(wrong, 'wrong answer')}. No heuristic can cause one, "
            "so the solver has a bug"
            + ", or the program's ending depends on the models and cores that it gets"
            * bool(history.app)
            + "."
        )
    return cautions


def verdict(history: History, test: dict[str, Any] | None) -> dict[str, Any]:
    finding, headline, detail = _judge(history, test)
    if test and history.result and (lines := peer_lines(test, history.result.get("exported", ""))):
        detail += " " + _sentences(lines)
    best = history.standing
    if history.command == "evolve" and best and best["id"] is not None and "cases" in best:
        detail += " " + _sentences([f"in the search, {standing_text(best)}"])
    if calls := summarise_calls(history):
        detail += " " + _sentences([calls_text(calls)])
    cautions = _cautions(history, test if has_contest(test) else None)
    return {"finding": finding, "headline": headline, "detail": detail, "cautions": cautions}
