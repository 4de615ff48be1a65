"""Running any solver's command, and reading and checking what it answers."""

import re
import signal
from collections.abc import Mapping, Sequence
from pathlib import Path

from adssec.processes.running import Finished, Limits, run_process
from adssec.solvers.interface import Case, Outcome, OutputFormat, RunResult
from adssec.solvers.reading import clean_copy, model_fault

_EXIT_CODES = {10: Outcome.SAT, 20: Outcome.UNSAT}
_OUT_OF_MEMORY = re.compile(r"bad_alloc|out of memory|OutOfMemory", re.IGNORECASE)
# How solver_templates/wrapper/stop.cpp ends a run that it has cut short.
STOPPED = "asked the solver to stop"
_STOPPED_STATUS = 124
_LINES_SHOWN = 12


_COMPETITION = OutputFormat()


def failure_outcome(finished: Finished) -> Outcome | None:
    """How the process failed, or None if it exited by itself with memory to spare."""
    if finished.ended == "timeout":
        return Outcome.TIMEOUT
    answered = finished.ended == "exit" and finished.code in (0, *_EXIT_CODES)
    if finished.ended == "memory" or (not answered and _OUT_OF_MEMORY.search(finished.stderr)):
        return Outcome.MEMORY
    return Outcome.CRASH if finished.ended == "signal" else None


def read_counters(
    stdout: str, patterns: Mapping[str, str] = _COMPETITION.counters
) -> dict[str, int]:
    """The last value printed for each counter: a pattern's first group holds the number."""
    counters = {}
    for name, pattern in patterns.items():
        for match in re.finditer(pattern, stdout, re.MULTILINE):
            if (digits := (match[1] or "").replace(",", "").strip()).isdecimal():
                counters[name] = int(digits)
    return counters


def run_command(
    argv: Sequence[str | Path],
    case: Case,
    limits: Limits,
    *,
    output: OutputFormat = _COMPETITION,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> tuple[RunResult, str]:
    """Run on the case's clean copy, which replaces `{instance}` or else is appended.

    Returns the result and the solver's standard output.
    """
    words = [str(word) for word in argv]
    if not any("{instance}" in word for word in words):
        words.append("{instance}")
    instance = str(clean_copy(case))
    finished = run_process([w.replace("{instance}", instance) for w in words], limits, cwd, env)
    outcome, message = _judge(finished, case, output)
    counters = read_counters(finished.stdout, output.counters)
    checked = outcome is Outcome.SAT and _has_model(finished.stdout)
    seconds, wall_seconds = finished.cpu_seconds, finished.wall_seconds
    return RunResult(outcome, seconds, counters, message, wall_seconds, checked), finished.stdout


def last_lines(stdout: str) -> str:
    """Without the model and the empty comments."""
    lines = [line for line in stdout.splitlines() if line.strip("c ") and line[:2] != "v "]
    return "\n".join(line[:120] for line in lines[-_LINES_SHOWN:])


def _has_model(stdout: str) -> bool:
    return bool(re.search(r"^v[ \t]", stdout, re.MULTILINE))


def _judge(finished: Finished, case: Case, output: OutputFormat) -> tuple[Outcome, str]:
    if finished.code == _STOPPED_STATUS and finished.stderr.endswith(f"adssec: {STOPPED}\n"):
        return Outcome.TIMEOUT, STOPPED
    if failure := failure_outcome(finished):
        return failure, last_words(finished) if failure is Outcome.CRASH else ""
    stdout = finished.stdout
    patterns = {Outcome.SAT: output.sat, Outcome.UNSAT: output.unsat}
    answers = {answer for answer, text in patterns.items() if re.search(text, stdout, re.MULTILINE)}
    if finished.code in _EXIT_CODES:
        answers.add(_EXIT_CODES[finished.code])
    if len(answers) > 1:
        return Outcome.WRONG, "the solver answered both satisfiable and unsatisfiable"
    if not answers:
        gave_up = finished.code == 0 and re.search(output.unknown, stdout, re.MULTILINE)
        return (Outcome.LIMIT, "") if gave_up else (Outcome.CRASH, last_words(finished))
    if Outcome.SAT in answers and _has_model(stdout) and (fault := model_fault(case, stdout)):
        return Outcome.WRONG, fault
    return answers.pop(), ""


def last_words(finished: Finished) -> str:
    if finished.ended == "signal":
        ending = f"ended by signal {finished.code} ({signal.strsignal(finished.code)})"
    else:
        ending = f"exit status {finished.code} with no answer"
    last_line = (finished.stderr.strip() or finished.stdout.strip()).rpartition("\n")[2]
    return f"{ending}: {last_line[:300]}" if last_line else ending
