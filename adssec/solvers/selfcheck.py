"""Finding out, before a search, whether a solver is connected properly."""

from adssec.errors import AdssecError
from adssec.solvers.interface import SOLVED, Case, CounterLimit, Outcome, RunResult, Solver
from adssec.solvers.processes import Limits

# A sensible formula first, since a solver that ignores the limit may take long over the others.
_PROBES = ("(s + i) / 2", "s + 1", "s - g")
# In a shorter search, different formulas may well make the same decisions.
_TELLING_SEARCH = 50


def self_check(solver: Solver, case: Case, limits: Limits) -> None:
    """Raise `AdssecError` if the solver fails to build, answer, count, repeat itself or react.

    The last two need counters, and a case that takes some search but ends within the limits.
    """
    stock = solver.space.stock
    variant = solver.compile(stock)
    first = _checked(solver, case, variant.run(case, limits))
    comparable = first.outcome in SOLVED and bool(solver.counters)
    if comparable:
        again = _checked(solver, case, variant.run(case, limits))
        if again.outcome in SOLVED and again.counters != first.counters:
            raise AdssecError(
                f"{solver.spec} is not deterministic: two runs on {case.path} gave "
                f"{_counts(first)}, then {_counts(again)}; fix its seed, and use one thread"
            )
    probes = [solver.space.checked({"score": formula}) for formula in _PROBES]
    decisions = first.counters.get("decisions")
    limit = None if decisions is None else CounterLimit("decisions", decisions)
    for probe in (probe for probe in probes if probe != stock):
        variant = solver.compile(probe)
        if not comparable:
            return
        other = _checked(solver, case, variant.run(case, limits, limit))
        if other.outcome in SOLVED and other.outcome != first.outcome:
            raise AdssecError(
                f"{solver.spec} answers {first.outcome} or {other.outcome} on {case.path}, "
                "depending on the formula; look for code that takes scores to rise only"
            )
        if (other.outcome, other.counters) != (first.outcome, first.counters):
            return
    if min(first.counters.values()) >= _TELLING_SEARCH:
        raise AdssecError(
            f"the formula has no effect on {solver.spec}: several gave {_counts(first)} on "
            f"{case.path}; check that the solver calls adssec_bump, and that the build "
            "recompiles the files that include the header"
        )


def _checked(solver: Solver, case: Case, result: RunResult) -> RunResult:
    if result.outcome is Outcome.WRONG:
        raise AdssecError(f"{solver.spec} is wrong on {case.path}: {result.message}")
    if result.outcome is Outcome.CRASH:
        raise AdssecError(
            f"{solver.spec} gave no answer on {case.path} ({result.message}); "
            "check how it is run, and how its answers are read"
        )
    missing = [name for name in solver.counters if name not in result.counters]
    if missing and result.outcome in SOLVED:
        raise AdssecError(
            f"cannot read the counters {', '.join(missing)} in the output of {solver.spec}; "
            "correct them under [counters], or remove them there"
        )
    return result


def _counts(result: RunResult) -> str:
    return " and ".join(f"{value} {name}" for name, value in result.counters.items())
