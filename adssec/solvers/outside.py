"""What outside solvers share: one score formula, its C header, and the decision limit."""

import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from adssec.heuristics.cpp import c_expression
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.primitives import HALVINGS, PAPER_TERMINALS
from adssec.outputs import replacing
from adssec.resources import SOLVER_TEMPLATES
from adssec.solvers.answers import OutputFormat, run_command
from adssec.solvers.interface import SOLVED, Case, CounterLimit, Outcome, RunResult
from adssec.solvers.processes import Limits
from adssec.solvers.rendering import render

SCORE_SPACE = Space({"score": PAPER_TERMINALS}, {}, Heuristic({"score": "s + g"}, {}))


def _terminal(name: str) -> str:
    return f"((unsigned long long)i % {name[1:]} ? s : s / 2)" if name in HALVINGS else name


@cache
def _arithmetic() -> str:
    return (SOLVER_TEMPLATES / "formula/arithmetic.h").read_text()


def template_values(heuristic: Heuristic) -> dict[str, str]:
    return {
        "formula": heuristic.formulas["score"],
        "score": c_expression(heuristic.tree("score"), _terminal),
        "arithmetic": _arithmetic(),
    }


def render_header(heuristic: Heuristic) -> str:
    return render("starter/adssec.h.j2", **template_values(heuristic))


def install_binary(binary: Path, target: Path) -> None:
    """Copy by way of a new file: the target may be running, and must never be half written."""
    with replacing(target) as draft:
        shutil.copy(binary, draft)


@dataclass(frozen=True)
class CommandVariant:
    """A variant that is a whole program."""

    # Called for each run, so that a binary evicted from scratch space is built again.
    command: Callable[[], list[str]]
    output: OutputFormat
    cwd: Path | None = None

    def run(self, case: Case, limits: Limits, limit: CounterLimit | None = None) -> RunResult:
        decisions = limit.value if limit and limit.counter == "decisions" else None
        env = {"ADSSEC_DECISION_LIMIT": "" if decisions is None else str(decisions)}
        result, _ = run_command(
            self.command(), case, limits, output=self.output, cwd=self.cwd, env=env
        )
        # A solver may look at the limit seldom or never, and must gain nothing by that.
        passed = decisions is not None and result.counters.get("decisions", 0) > decisions
        if passed and result.outcome in SOLVED:
            return replace(result, outcome=Outcome.LIMIT)
        return result
