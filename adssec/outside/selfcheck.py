"""Finding out, step by step, whether a solver is connected properly."""

import itertools
import random
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from adssec.errors import AdssecError, capped
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.parameter import Parameter, Value
from adssec.processes.running import Limits
from adssec.processes.scratch import scratch_file
from adssec.solvers.interface import SOLVED, Case, CounterLimit, Outcome, RunResult, Solver

# A sensible formula first, since a solver that ignores the limit may take long over the others.
_PROBES = ("(s + i) / 2", "s + 1", "s - g")
# In a shorter search, different formulas may well make the same decisions.
_TELLING_SEARCH = 50
_OPTIONS_SAMPLED = 5
_SAMPLE_LIMITS = Limits(cpu_seconds=5, wall_seconds=60)


def self_check(solver: Solver, case: Case, limits: Limits) -> None:
    """Before a search. Raises `AdssecError`, which says what to change."""
    for _ in _steps(solver, case, limits):
        pass
    sample = dict(itertools.islice(_other_settings(solver.space), _OPTIONS_SAMPLED))
    refusals = _refusals(solver, sample)
    if len(refusals) == len(sample) > 1:
        raise AdssecError(
            f"{solver.spec} fails with each option that was tried, such as {refusals[0]}; "
            "correct 'pass' in the description"
        )


def full_check(solver: Solver) -> Iterator[str]:
    """On formulas of known answer. Yields a line for each step that passes."""
    yield from _steps(solver, _pigeons(), _SAMPLE_LIMITS)
    variant = solver.compile(solver.space.stock)
    for case, answer in ((_pigeons(), Outcome.UNSAT), (_planted(), Outcome.SAT)):
        result = _checked(solver, case, variant.run(case, _SAMPLE_LIMITS))
        if result.outcome in SOLVED and result.outcome is not answer:
            raise AdssecError(
                f"{solver.spec} answers {result.outcome} for a formula that is {answer}; "
                "check the solver, and the patterns under [answers]"
            )
    yield (
        "its model satisfies the formula"
        if result.model_checked
        else ("it prints no 'v' lines, so its answers are only compared with the stock solver's")
    )
    if settings := dict(_other_settings(solver.space)):
        if refusals := _refusals(solver, settings):
            raise AdssecError(
                f"{solver.spec} fails with {len(refusals)} of {len(settings)} options; correct "
                "their 'pass' or their values:\n  " + "\n  ".join(capped(refusals))
            )
        yield f"it runs with another value for each of {len(settings)} options"


def _steps(solver: Solver, case: Case, limits: Limits) -> Iterator[str]:
    """Those after the answer need counters, and a case that ends within the limits."""
    solver.prepare()
    variant = solver.compile(solver.space.stock)
    if solver.space.terminals:
        yield "it builds"
    first = _checked(solver, case, variant.run(case, limits))
    counted = f", after {_counts(first)}" if first.counters else ""
    yield f"it answers {first.outcome}{counted}" if first.outcome in SOLVED else "it runs"
    comparable = first.outcome in SOLVED and bool(solver.counters)
    if comparable:
        again = _checked(solver, case, variant.run(case, limits))
        if again.outcome in SOLVED and again.counters != first.counters:
            raise AdssecError(
                f"{solver.spec} is not deterministic: two runs on {case.path} gave "
                f"{_counts(first)}, then {_counts(again)}; fix its seed, and use one thread"
            )
        yield "a second run gives the same counters"
    for slot in solver.space.terminals:
        # The engine's other slots are not the user's to connect.
        if slot == "score" or slot in solver.space.meanings:
            yield _check_slot(solver, slot, case, limits, first if comparable else None)
    _check_export(solver, repeats=comparable)
    yield "its export runs away from its folder" + ", and searches alike" * comparable


def _check_slot(
    solver: Solver, slot: str, case: Case, limits: Limits, first: RunResult | None
) -> str:
    """A back end refuses a build that lacks its formula, so one is enough without counters."""
    space, stock = solver.space, solver.space.stock
    is_own = slot in space.meanings
    texts = (f"0 - ({stock.formulas[slot]})", "1", "0") if is_own else _PROBES
    probes = [probe for text in texts if (probe := space.checked({slot: text})) != stock]
    built = f"a changed formula '{slot}' changes the program"
    if not first:
        solver.compile(probes[0])
        return built
    decisions = first.counters.get("decisions")
    limit = None if decisions is None else CounterLimit("decisions", decisions)
    brief = replace(limits, cpu_seconds=min(1 + 3 * first.seconds, limits.cpu_seconds or 1e9))
    for probe in probes:
        other = _checked(solver, case, solver.compile(probe).run(case, brief, limit))
        if other.outcome in SOLVED and other.outcome != first.outcome:
            hint = "takes some values for granted" if is_own else "takes scores to rise only"
            raise AdssecError(
                f"{solver.spec} answers {first.outcome} or {other.outcome} on {case.path}, "
                f"depending on the formula '{slot}'; look for code that {hint}"
            )
        if (other.outcome, other.counters) != (first.outcome, first.counters):
            return f"{built} and its search"
    # A rule of the user's own may come into play only in a long search.
    if not is_own and min(first.counters.values()) >= _TELLING_SEARCH:
        raise AdssecError(
            f"the formula has no effect on {solver.spec}: several gave {_counts(first)} on "
            f"{case.path}; check that the solver calls adssec_bump, and decides by those scores"
        )
    return f"{built}, though not a search as short as this"


def _check_export(solver: Solver, repeats: bool) -> None:
    stock, case = solver.space.stock, _planted()
    trained = solver.compile(stock).run(case, _SAMPLE_LIMITS)
    if trained.outcome not in SOLVED:
        return
    shipped = solver.run_exported(stock, case, _SAMPLE_LIMITS)
    alike = not repeats or shipped.counters.items() <= trained.counters.items()
    if shipped.outcome is not trained.outcome or not alike:
        found = shipped.message or _counts(shipped) or shipped.outcome
        raise AdssecError(
            f"away from its folder, {solver.spec} behaves otherwise ({found}), and so would its "
            "exports; name each file that it reads in 'run', as ./FILE or by an absolute path"
        )


def _other_settings(space: Space) -> Iterator[tuple[str, Heuristic]]:
    """For each option that has an effect by default, the stock solver with another value."""
    for name, option in space.parameters.items():
        if option.evolves and option.is_active(space.stock.parameters):
            changed = (space.stock.with_parts({name: value}) for value in _other_values(option))
            if heuristic := next(filter(space.allows, changed), None):
                yield name, heuristic


def _other_values(option: Parameter) -> list[Value]:
    values: list[Value]
    if isinstance(option.default, bool | str):
        values = [*option.choices] or [True, False]
    else:
        ends = (option.high, option.low)
        values = [*map(option.nearest, (*((option.default + end) / 2 for end in ends), *ends))]
    return [value for value in values if value != option.default]


def _refusals(solver: Solver, settings: dict[str, Heuristic]) -> list[str]:
    runs = {n: solver.compile(h).run(_planted(), _SAMPLE_LIMITS) for n, h in settings.items()}
    return [
        f"{solver.command_line(settings[name])} ({run.message})"
        for name, run in runs.items()
        if run.outcome in (Outcome.CRASH, Outcome.WRONG)
    ]


def _sample(name: str, variables: int, clauses: list[list[int]]) -> Case:
    def write(path: Path) -> None:
        lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
        path.write_text("\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""]))

    return Case(str(scratch_file(name, write)))


def _pigeons(holes: int = 7) -> Case:
    """Unsatisfiable, after some thousands of conflicts."""
    rows = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    pairs = (pair for hole in zip(*rows, strict=True) for pair in itertools.combinations(hole, 2))
    return _sample("pigeons.cnf", holes * (holes + 1), rows + [[-a, -b] for a, b in pairs])


def _planted(variables: int = 100) -> Case:
    """Satisfiable by the odd variables and by the even ones, so that no sign gives it away."""
    draw, clauses = random.Random(1), list[list[int]]()
    while len(clauses) < 4.2 * variables:
        clause = [draw.choice((v, -v)) for v in draw.sample(range(1, variables + 1), 3)]
        if len({(literal > 0) == literal % 2 for literal in clause}) == 2:
            clauses.append(clause)
    return _sample("planted.cnf", variables, clauses)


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
        ending = "".join(f"\n  {line}" for line in result.message.splitlines())
        raise AdssecError(
            f"cannot read the counters {', '.join(missing)} in the output of {solver.spec}; "
            "correct them under [counters], or remove them there. "
            + (f"Its output ends with:{ending}" if ending else "Its standard output is empty")
        )
    return result


def _counts(result: RunResult) -> str:
    return " and ".join(f"{value} {name}" for name, value in result.counters.items())
