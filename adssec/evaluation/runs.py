"""Single runs of heuristics and commands, as plain values."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from adssec.engine.in_program import run_program
from adssec.heuristics.heuristic import Heuristic
from adssec.loading import load_solver
from adssec.processes.running import Limits
from adssec.solvers.answers import run_command
from adssec.solvers.interface import SOLVED, Case, Outcome, OutputFormat, RunResult
from adssec.solvers.reading import clean_copy

# A program that sleeps or deadlocks uses no CPU, but one on a crowded node needs patience.
_WALL_PER_CPU = 20
_WALL_SLACK_SECONDS = 30
# A run with no answer counts as this many cutoffs.
PAR = 2
_TICKS_PER_SECOND = 1e9


def limits_for(cpu_seconds: float, memory_mb: int | None) -> Limits:
    return Limits(cpu_seconds, _WALL_PER_CPU * cpu_seconds + _WALL_SLACK_SECONDS, memory_mb)


def read_limits(task: dict[str, Any]) -> Limits:
    if task["cpu_seconds"] is None:
        return Limits(None, task["wall_seconds"], task["memory_mb"])
    limits = limits_for(task["cpu_seconds"], task["memory_mb"])
    return replace(limits, wall_seconds=task.get("wall_seconds") or limits.wall_seconds)


def read_case(plain: dict[str, Any]) -> Case:
    truncated, proof = (plain.get(name, False) for name in ("accept_truncated", "proof"))
    command = tuple(plain.get("command", ()))
    return Case(plain["path"], plain.get("shuffle", 0), truncated, proof, command)


def plain_run(result: RunResult, known_answer: str | None = None) -> dict[str, Any]:
    """The result as the journal holds it, after comparing its answer with the known one."""
    answer = result.ending or result.outcome
    if known_answer and result.outcome in SOLVED and answer != known_answer:
        message = f"it answers {answer}, and the stock solver {known_answer}"
        result = replace(result, outcome=Outcome.WRONG, message=message)
    plain = {"outcome": str(result.outcome), "seconds": round(result.seconds, 6), **result.counters}
    plain |= result.work | ({"ending": result.ending} if result.ending else {})
    return plain | {"message": result.message} if result.message else plain


def answer_of(run: dict[str, Any]) -> str:
    """What all heuristics must agree on, or "" if the run did not get there."""
    return str(run.get("ending") or run["outcome"]) if run["outcome"] in SOLVED else ""


def cost_of(run: dict[str, Any], objective: str) -> float:
    return float(run.get("seconds" if objective == "time" else objective, 0))


def cost_or_estimate(run: dict[str, Any], objective: str, per_second: float) -> float:
    """A run that was killed may have printed no counters, and then its time stands in for them."""
    counted = run["outcome"] in SOLVED or objective in (*run, "time")
    return cost_of(run, objective) if counted else float(run["seconds"]) * per_second


def cost_per_second(runs: Sequence[dict[str, Any]], objective: str) -> float:
    counted = [run for run in runs if objective in run and run["seconds"] > 0]
    if objective == "time":
        return 1.0
    if not (total := sum(cost_of(run, objective) for run in counted)):
        return _TICKS_PER_SECOND
    return float(total / sum(run["seconds"] for run in counted))


def penalised_seconds(run: dict[str, Any], cutoff: float) -> float:
    return float(run["seconds"]) if run["outcome"] in SOLVED else PAR * cutoff


def run_side_by_side(task: dict[str, Any]) -> dict[str, Any]:
    """Run each entrant in turn on one case, so that they meet the same machine and load.

    An entrant is `{"command"}` with an optional `"output"` format, or
    `{"solver", "heuristic", "exported"}`.
    """
    case, limits = read_case(task["case"]), read_limits(task)
    if not case.command:
        clean_copy(case)
    runs = []
    for entrant in task["entrants"]:
        if "command" in entrant and case.command:
            start = time.monotonic()
            result = run_program(entrant["command"], case.path, limits)
        elif "command" in entrant:
            start = time.monotonic()
            output = OutputFormat(**entrant.get("output", {}))
            result = run_command(entrant["command"], case, limits, output=output)[0]
        else:
            solver = load_solver(entrant["solver"])
            heuristic = Heuristic.from_plain(entrant["heuristic"])
            solver.prepare([heuristic] if entrant["exported"] else [])
            start = time.monotonic()
            if entrant["exported"]:
                result = solver.run_exported(heuristic, case, limits)
            else:
                result = solver.compile(heuristic).run(case, limits)
        run = plain_run(result, task["case"].get("answer"))
        run["wall_seconds"] = round(result.wall_seconds or time.monotonic() - start, 6)
        runs.append(run | {"model_checked": True} if result.model_checked else run)
    return {"runs": runs}
