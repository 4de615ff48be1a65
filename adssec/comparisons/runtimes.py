"""From a comparison's journal to its runtime table, with the answers cross-checked."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from adssec.comparisons.folder import Conditions
from adssec.runs.journal import Record
from adssec.solvers.interface import ANSWERS, COUNTERS, SOLVED

# The outcome of answers that contradict each other, when no model shows which is right.
DISPUTED = "unknown"

_COLUMNS = ("instance", "solver", "repeat", "outcome", "seconds", "wall_seconds", "cutoff")
# A run that timed out with less of its CPU time than this was ended by the wall clock.
_STALLED_SHARE = 0.9


def judge_runs(records: Sequence[Record], conditions: Conditions) -> list[Record]:
    """The runs with their final outcomes, and `seconds` on the clock that the cutoff is on."""
    answers = defaultdict(set)
    for record in records:
        answers[record["instance"]].add(record["outcome"])
    proved = {r["instance"]: r["solver"] for r in records if r.get("model_checked")}
    runs = [record | {"cutoff": conditions.cutoff} for record in records]
    for run in runs:
        instance = run["instance"]
        if conditions.by_wall_clock:
            run["seconds"] = run["wall_seconds"]
        if run["outcome"] == "unsat" and instance in proved:
            message = f"it answers unsat, but the model from '{proved[instance]}' holds"
            run.update(outcome="wrong", message=message)
        elif run["outcome"] in SOLVED:
            if instance not in proved and answers[instance].issuperset(ANSWERS):
                run.update(outcome=DISPUTED, message=f"'{run['solver']}' says {run['outcome']}")
            elif run["seconds"] > conditions.cutoff:
                run["outcome"] = "timeout"
    return runs


def runtime_table(runs: Sequence[Record]) -> pd.DataFrame:
    table = pd.DataFrame(list(runs)).reindex(columns=[*_COLUMNS, *COUNTERS])
    return table.astype({"seconds": float, **dict.fromkeys(COUNTERS, "Int64")})


def warnings_about(runs: Sequence[Record]) -> Iterator[str]:
    """A line for each solver's kind of failure, and one for each disputed instance."""
    failures, disputes = defaultdict(list), defaultdict(list)
    for run in runs:
        if run["outcome"] == DISPUTED:
            disputes[run["instance"]].append(run["message"])
        elif run["outcome"] == "wrong":
            failures["WRONG ANSWER", run["solver"], "was wrong"].append(run)
        elif run["outcome"] == "crash":
            failures["warning", run["solver"], "crashed"].append(run)
        elif run["outcome"] == "timeout" and run["seconds"] < _STALLED_SHARE * run["cutoff"]:
            failures["warning", run["solver"], "hung or was starved of CPU time"].append(run)
    for (heading, solver, failure), (first, *others) in failures.items():
        line = f"{heading}: '{solver}' {failure} in {1 + len(others)} run(s), first on "
        yield line + ": ".join(filter(None, [first["instance"], first.get("message")]))
    for instance, claims in disputes.items():
        yield f"DISPUTED: on {instance}, {', '.join(dict.fromkeys(claims))}; no model settles it"
