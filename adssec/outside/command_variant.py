"""A variant that is a whole program, kept within a counter limit that it may know nothing of."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from adssec.outside.wrapping import can_stop, stopped_after
from adssec.processes.running import Limits
from adssec.solvers.answers import STOPPED, last_lines, read_counters, run_command
from adssec.solvers.interface import SOLVED, Case, CounterLimit, Outcome, OutputFormat, RunResult

# A run that is stopped short of its limit must start again, which costs more than this margin.
_MARGIN = 1.2
_SHORTEST_SECONDS = 0.01
_FIRST_SECONDS = 0.25
# A run that was stopped while it read its file has counted next to nothing.
_MOST_GROWTH = 8
# For printing its counters, once it is asked to stop.
_GRACE_SECONDS = 1.0


class Pace:
    """The CPU time that a solver has needed for each unit of a counter, by instance."""

    def __init__(self) -> None:
        self._totals: dict[Hashable, tuple[float, int]] = {}

    def note(self, case: Case, result: RunResult) -> None:
        for counter, value in result.counters.items():
            for key in ((counter, case.path), counter):
                seconds, total = self._totals.get(key, (0.0, 0))
                self._totals[key] = (seconds + result.seconds, total + value)

    def seconds_each(self, case: Case, counter: str) -> float | None:
        for key in ((counter, case.path), counter):
            seconds, total = self._totals.get(key, (0.0, 0))
            if seconds and total:
                return seconds / total
        return None


@dataclass(frozen=True)
class CommandVariant:
    # Called for each run, so that a binary evicted from scratch space is built again.
    command: Callable[[], list[str]]
    output: OutputFormat
    cwd: Path | None = None
    # With a pace, a limit on ticks becomes a time limit.
    pace: Pace | None = None
    # The words that make it stop after {} decisions, if it does not read ADSSEC_DECISION_LIMIT.
    decision_limit: Sequence[str] = ()
    # Ticks are this weighted sum of the numbers that these patterns find.
    tick_weights: Mapping[str, float] = field(default_factory=dict)

    def run(self, case: Case, limits: Limits, limit: CounterLimit | None = None) -> RunResult:
        decisions = limit.value if limit and limit.counter == "decisions" else None
        has_ticks = "ticks" in self.output.counters or self.tick_weights
        if self.pace and limit and limit.counter == "ticks" and has_ticks and can_stop():
            result = self._paced(case, limits, limit, self.pace)
        else:
            result = self._once(case, limits, self._limited(self.command(), decisions), decisions)
        # A solver may look at the limit seldom or never, and must gain nothing by that.
        passed = limit and result.counters.get(limit.counter, 0) > limit.value
        if passed and result.outcome in SOLVED:
            return replace(result, outcome=Outcome.LIMIT)
        return result

    def _limited(self, command: list[str], decisions: int | None) -> list[str]:
        if decisions is None:
            return command
        # Such options are 32 bits wide, and stop on reaching the number.
        number = str(min(decisions + 1, 2 * 10**9))
        return [*command, *(word.replace("{}", number) for word in self.decision_limit)]

    def _paced(self, case: Case, limits: Limits, limit: CounterLimit, pace: Pace) -> RunResult:
        """Only the counter decides the outcome, so a run that was stopped too soon is repeated."""
        most = limits.cpu_seconds or math.inf
        lenient = replace(limits, cpu_seconds=limits.cpu_seconds and most + _GRACE_SECONDS)
        each = pace.seconds_each(case, limit.counter)
        seconds = _MARGIN * each * limit.value + _SHORTEST_SECONDS if each else _FIRST_SECONDS
        while True:
            seconds = min(seconds, most)
            result = self._once(case, lenient, stopped_after(seconds, self.command()))
            if result.message != STOPPED:
                late = result.outcome in SOLVED and result.seconds > most
                return replace(result, outcome=Outcome.TIMEOUT) if late else result
            result = replace(result, message="")
            # Some solvers print nothing when they are stopped.
            if limit.counter not in result.counters and each:
                estimate = {limit.counter: math.ceil(result.seconds / each)}
                result = replace(result, counters=result.counters | estimate)
            count = result.counters.get(limit.counter, 0)
            if count > limit.value:
                return replace(result, outcome=Outcome.LIMIT)
            if seconds >= most:
                return result
            seconds *= min(_MARGIN * _MARGIN * limit.value / max(count, 1) + 0.1, _MOST_GROWTH)

    def _once(
        self, case: Case, limits: Limits, command: list[str], decisions: int | None = None
    ) -> RunResult:
        env = {"ADSSEC_DECISION_LIMIT": "" if decisions is None else str(decisions)}
        # Some say nothing when they reach the limit, and only exit with 0.
        is_limited = decisions is not None and self.decision_limit
        output = replace(self.output, unknown="") if is_limited else self.output
        result, stdout = run_command(command, case, limits, output=output, cwd=self.cwd, env=env)
        if work := read_counters(stdout, {pattern: pattern for pattern in self.tick_weights}):
            ticks = sum(self.tick_weights[pattern] * count for pattern, count in work.items())
            result = replace(result, counters=result.counters | {"ticks": math.ceil(ticks)})
        if self.pace:
            self.pace.note(case, result)
        if result.outcome in SOLVED and not result.counters.keys() >= self.output.counters.keys():
            return replace(result, message=last_lines(stdout))
        return result
