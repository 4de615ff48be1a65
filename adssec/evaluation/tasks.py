"""The handler that workers run. Each kind of task is a plain table, and so is its result."""

from collections.abc import Callable
from typing import Any

from adssec.engine.engine_build import support_object
from adssec.engine.in_program import ProgramVariant, check_program, inspect_input
from adssec.engine.survey import survey_instance
from adssec.evaluation.proof import prove
from adssec.evaluation.replay import build_host, replay
from adssec.evaluation.runs import read_case, read_limits, run_side_by_side
from adssec.evaluation.trial import run_trial
from adssec.heuristics.heuristic import Heuristic
from adssec.loading import load_solver
from adssec.outside.selfcheck import self_check
from adssec.processes.scratch import writing_scratch
from adssec.solvers.reading import inspect_instance

HANDLER = "adssec.evaluation.tasks:handle"


def _inspect(task: dict[str, Any]) -> dict[str, Any]:
    if task.get("command"):
        return inspect_input(task["path"], task["command"])
    return inspect_instance(task["path"], task["accept_truncated"], task.get("sketch", False))


def _build_support(task: dict[str, Any]) -> dict[str, Any]:
    support_object(task["group"])
    return {}


def _prepare(task: dict[str, Any]) -> dict[str, Any]:
    load_solver(task["solver"]).prepare([Heuristic.from_plain(h) for h in task["exported"]])
    return {}


def _self_check(task: dict[str, Any]) -> dict[str, Any]:
    self_check(load_solver(task["solver"]), read_case(task["case"]), read_limits(task))
    return {}


def _check_program(task: dict[str, Any]) -> dict[str, Any]:
    stock = ProgramVariant(load_solver(task["solver"]).space.stock)
    check_program(stock, list(map(read_case, task["cases"])), read_limits(task))
    return {}


def _survey(task: dict[str, Any]) -> dict[str, Any]:
    return survey_instance(read_case(task["case"]), read_limits(task))


_KINDS: dict[str, Callable[[dict[str, Any]], dict[str, Any]]] = {
    "prove": prove,
    "inspect": _inspect,
    "build-support": _build_support,
    "prepare": _prepare,
    "self-check": _self_check,
    "check-program": _check_program,
    "survey": _survey,
    "build-host": build_host,
    "replay": replay,
    "run": run_side_by_side,
    "trial": run_trial,
}


def handle(task: dict[str, Any]) -> dict[str, Any]:
    with writing_scratch():
        return _KINDS[task["kind"]](task)
