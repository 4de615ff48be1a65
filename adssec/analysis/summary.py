"""The object that `adssec analyze --json` prints."""

from typing import Any

from adssec.analysis.effort import effort
from adssec.analysis.history import History
from adssec.analysis.verdict import summarise_calls, summarise_test, verdict

FORMAT = 1


def _portfolio(history: History) -> dict[str, Any]:
    result = history.result or {}
    return {
        "members": history.members,
        "share": result.get("share"),
        # Threads of the first release did not pool.
        "pool": result.get("pool", "none" if result.get("share") else None),
        "growth": [step for _, step in history.growth],
    }


def _leader(history: History) -> dict[str, Any] | None:
    if not (best := history.standing) or best["score"] is None:
        return None
    return {
        "changes": history.leader["changes"],
        "speedup": 1 / max(best["score"], 1e-9),
        "cases": best.get("cases"),
        "rising": best.get("rising"),
    }


def summarise(history: History) -> dict[str, Any]:
    test = summarise_test(history)
    result = history.result or {}
    return {
        "format": FORMAT,
        "folder": str(history.folder),
        "command": history.command,
        "state": history.state,
        "verdict": verdict(history, test),
        "evaluations": len(history.children),
        "seconds": history.seconds,
        "best": {
            "score": history.best.formulas.get("score"),
            "changes": history.best.changes_from(history.stock),
        },
        "command_lines": history.commands,
        "training_score": history.standing["score"] if history.standing else None,
        "leader": _leader(history),
        "exported": result.get("exported"),
        "test": test,
        "ablation": result.get("ablation") or [],
        "portfolio": _portfolio(history) if history.command == "portfolio" else None,
        "calls": summarise_calls(history),
        "effort": effort(history),
        "sources": history.sources,
        "settings": history.settings,
    }
