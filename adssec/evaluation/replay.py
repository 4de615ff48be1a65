"""A replay: one recorded instance under a model, for `adssec learn`.

model       see `adssec.engine.choosing`
case        what to solve, with the known `answer`
proof       whether to leave out what cannot write a proof
ticks       the most that the run may cost
first       optional: the candidate to begin with, whatever the model says
detour      optional: a number of conflicts, and the candidate that takes over after them
"""

from typing import Any

from adssec.engine.builtin import read_result
from adssec.engine.choosing import Model, host
from adssec.evaluation.runs import plain_run, read_case, read_limits
from adssec.processes.running import run_process
from adssec.solvers.reading import clean_copy


def build_host(_: dict[str, Any]) -> dict[str, Any]:
    host()
    return {}


def replay(task: dict[str, Any]) -> dict[str, Any]:
    """The `run`, the formula's `shape`, and the search's `progress` at its first switch."""
    model = Model.from_plain(task["model"])
    numbers = [int(task["proof"]), task["ticks"]]
    numbers.append(model.places[task["first"]] if "first" in task else -1)
    if "detour" in task:
        numbers += [task["detour"][0], model.places[task["detour"][1]]]
    files = [model.plugin(), clean_copy(read_case(task["case"]))]
    finished = run_process([host(), "replay", *files, *map(str, numbers)], read_limits(task))
    lines = [line.split() for line in finished.stdout.splitlines()]
    features = {
        kind: {line[2]: float(line[3]) for line in lines if line[:2] == ["c", kind]}
        for kind in ("shape", "progress")
    }
    return {"run": plain_run(read_result(finished), task["case"].get("answer")), **features}
