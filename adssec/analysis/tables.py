"""The small tables that people read, in the terminal, in the report and in LaTeX."""

import json
from collections.abc import Sequence
from typing import Any

import pandas as pd

from adssec.analysis import population
from adssec.analysis.history import History
from adssec.analysis.verdict import has_contest
from adssec.runs.findings import WRONG_ANSWERS, interval_text
from adssec.runs.journal import Record

Summary = dict[str, Any]

_GIVING_WAY = {
    "give_way": "on a long run, it takes turns with the stock solver",
    "patience": "the millions of ticks until then",
    "stock_share": "the stock solver's share of the work from then on",
}


def value_text(value: object) -> str:
    """A setting or parameter, much as a TOML file spells it."""
    if isinstance(value, list):
        return ", ".join(map(value_text, value))
    return "" if value is None else value if isinstance(value, str) else json.dumps(value)


def changes_text(changes: Record) -> str:
    return "; ".join(f"{name} = {value_text(value)}" for name, value in changes.items()) or "stock"


def _figures(found: Summary) -> Summary:
    return {
        "count": found["count"],
        "groups": found["groups"],
        "speed-up": round(found["speedup"], 2),
        "95% interval": interval_text(found["interval"]) or None,
        "p": float(f"{found['p_value']:.2g}") if found["interval"] else None,
        "slower": found["slower"],
        "worst": round(found["worst"]["speedup"], 2),
        **{f"{side} solved": count for side, count in found["solved"].items()},
        **{f"{side} PAR-2": seconds for side, seconds in found["par2"].items()},
    }


def speedups(summary: Summary) -> pd.DataFrame:
    test = summary["test"]
    parts = {"all": test, "SAT": test["sat"], "UNSAT": test["unsat"]} if has_contest(test) else {}
    rows = [{"instances": name, **_figures(part)} for name, part in parts.items() if part]
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def peers(summary: Summary) -> pd.DataFrame:
    found = summary["test"]["peers"] if summary["test"] else {}
    rows = [
        {"peer": name, "finding": peer["finding"]}
        | ({} if peer["finding"] == WRONG_ANSWERS else _figures(peer))
        for name, peer in found.items()
    ]
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def changes(history: History) -> pd.DataFrame:
    """How the winner differs from the stock solver, and what each part is worth."""
    costs = {row["part"]: row["cost"] for row in (history.result or {}).get("ablation") or ()}
    stock = history.stock.parts()
    table = pd.DataFrame(
        {
            "part": part,
            "stock": value_text(stock.get(part)),
            "evolved": value_text(value),
            "cost without it": costs.get(part),
            "meaning": _GIVING_WAY.get(part) if "give_way" in history.winner["changes"] else None,
        }
        for part, value in history.winner["changes"].items()
    )
    return table.dropna(axis="columns", how="all")


def finalists(history: History) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "id": value_text(finalist["id"]),
            "training": finalist["training"],
            "validation": finalist["validation"],
            "changes": changes_text(finalist["changes"]),
        }
        for finalist in (history.result or {}).get("finalists") or ()
    ).dropna(axis="columns", how="all")


def size_front(history: History, members: Sequence[Record]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "nodes": population.formula_size(history, member),
            "training": population.cost(member),
            "id": member["id"],
            "changes": changes_text(member["changes"]),
        }
        for member in members
    )


def ancestry(history: History) -> pd.DataFrame:
    rows: list[Record] = []
    before = history.stock
    for ancestor in population.ancestry(history):
        heuristic = history.stock.with_parts(ancestor["changes"])
        step = heuristic.changes_from(before)
        rows.append(
            {
                "id": ancestor["id"],
                "parents": value_text(ancestor["parents"]),
                "operator": ancestor["operator"],
                "training": population.cost(ancestor),
                "what changed": changes_text(step) if step or not rows else "nothing",
            }
        )
        before = heuristic
    return pd.DataFrame(rows)


def members(history: History) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "member": member["name"],
            "changes or command": value_text(member["command"])
            if "command" in member
            else changes_text(member["changes"]),
        }
        for member in history.members
    )


def growth(history: History) -> pd.DataFrame:
    """By the members that the rounds added, of which the stock solver may have replaced one."""
    kept = [member["name"] for member in history.members]
    return (
        pd.DataFrame(
            {
                "members": step["size"],
                "added": member["name"] + ("" if member["name"] in kept else " (later replaced)"),
                "speed-up": round(step["speedup"], 2),
                "95% interval": interval_text(step["interval"]),
            }
            for member, step in history.growth
        )
        .replace("", None)
        .dropna(axis="columns", how="all")
    )


def counts(summary: Summary) -> pd.DataFrame:
    effort = summary["effort"]
    row = {"evaluations": summary["evaluations"], **effort["statuses"]}
    row |= {"runs": effort["runs"], "unfinished runs": effort["strikes"]}
    row |= {"repeats avoided": effort["cache_hits"], "restarts": effort["restarts"]}
    return pd.DataFrame([row]).rename(columns={"struck-out": "cut off"})


def settings(history: History) -> pd.DataFrame:
    named = {"instances": history.sources, **history.flat_settings}
    return pd.DataFrame({"setting": name, "value": value_text(v)} for name, v in named.items())


def sessions(history: History) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "started (UTC)": session["started"],
            "workers": session["workers"],
            "time": session["time"] or "no limit",
            "evaluations": session["evaluations"] or "no limit",
            "versions": ", ".join(f"{name} {v}" for name, v in session["versions"].items()),
            "compiler": value_text(session["compiler"]),
            "platform": value_text(session["platform"]),
        }
        for session in history.of_type("session")
    )


def groups(summary: Summary) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "group": group["name"],
            "runs": len(group["folders"]),
            "median speed-up": group["median"],
            "lowest": min(group["speedups"], default=None),
            "highest": max(group["speedups"], default=None),
            "settings": changes_text(group["settings"]) if group["settings"] else "all the same",
        }
        for group in summary["groups"]
    )


def grouped_runs(summary: Summary) -> pd.DataFrame:
    names = {folder: group["name"] for group in summary["groups"] for folder in group["folders"]}
    return pd.DataFrame(
        {
            "group": names[run["folder"]],
            "run": run["folder"],
            "seed": value_text(run["settings"].get("seed")),
            "evaluations": run["evaluations"],
            "verdict": run["verdict"]["finding"],
            "speed-up": round(run["test"]["speedup"], 2) if run["test"] else None,
            "95% interval": interval_text(run["test"]["interval"]) if run["test"] else "",
            "score formula": run["best"]["score"],
        }
        for run in summary["runs"]
    )
