"""Where the workers' time went."""

from collections import Counter, defaultdict
from typing import Any

from adssec.analysis.history import SEARCH_RUN_FIELDS, History
from adssec.solvers.interface import SOLVED

_OUTCOME = SEARCH_RUN_FIELDS.index("outcome")


def activity_text(name: str) -> str:
    """For people. The JSON keeps the names that it has always had."""
    return name.replace("struck out", "cut off")


def _worker_lifetimes(history: History) -> list[tuple[int, float]]:
    """Each session's number of workers, and its seconds."""
    sessions = history.of_type("session")
    ends = [*(session["t"] for session in sessions[1:]), history.seconds]
    return [(s["workers"], end - s["t"]) for s, end in zip(sessions, ends, strict=False)]


def effort(history: History) -> dict[str, Any]:
    seconds: dict[str, float] = defaultdict(float)
    workers: dict[int, float] = defaultdict(float)
    evaluations = history.of_type("evaluation")
    for record in evaluations:
        solving = "solving, struck out" if record["status"] == "struck-out" else "solving"
        seconds["compiling"] += record["compile_seconds"]
        seconds[solving] += max(0.0, record["busy"] - record["compile_seconds"])
    for record in history.of_type("measurement"):
        seconds[record["stage"]] += record["busy"]
    for record in (*evaluations, *history.of_type("measurement")):
        if record["worker"] is not None:
            workers[record["worker"]] += record["busy"]
    offered = sum(count * length for count, length in _worker_lifetimes(history))
    outcomes = Counter(run[_OUTCOME] for record in evaluations for run in record["runs"])
    return {
        "seconds": {activity: round(spent, 6) for activity, spent in seconds.items()},
        "statuses": dict(Counter(record["status"] for record in history.children)),
        "runs": outcomes.total(),
        "strikes": sum(count for outcome, count in outcomes.items() if outcome not in SOLVED),
        "cache_hits": sum(record["cached"] for record in evaluations),
        "restarts": sum(record["restart"] for record in evaluations),
        "worker_seconds": {str(worker): round(workers[worker], 6) for worker in sorted(workers)},
        "worker_use": min(1.0, sum(workers.values()) / offered) if offered else None,
    }
