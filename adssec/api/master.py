"""What the master does with a run: open it, take it through its stages, and write the report."""

import os
import shlex
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from adssec.api.exports import export
from adssec.errors import AdssecError, DiskFull, Stopped, writing_into
from adssec.portfolios.construction import build_portfolio
from adssec.runs.creation import new_run
from adssec.runs.folder import JOURNAL, REPORT, StoredRun
from adssec.runs.journal import Journal
from adssec.runs.mending import keep_lost_results, mend_instances, mend_results
from adssec.runs.own_solver import note_result
from adssec.runs.resuming import check_solver, resumed_budget
from adssec.runs.session import Budget, Session
from adssec.runs.settings import by_setting, checked, read_config
from adssec.stages.evolving import evolve_solver
from adssec.workers.pool import Pool, WorkersLostError
from adssec.workers.stopping import StopRequest

if TYPE_CHECKING:
    from adssec.analysis.run import Run

_STAGES = {"evolve": evolve_solver, "portfolio": build_portfolio}


class _InterruptedError(AdssecError):
    """The run is sound, and its message says how to go on with it."""


def say(text: str) -> None:
    """Plain flushed lines: under a launcher there is no telling whether this is a terminal."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        # A reader that has gone must not end hours of work.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@dataclass(frozen=True)
class Master:
    pool: Pool
    stop: StopRequest
    started: float

    def start(
        self,
        command: str,
        sources: Sequence[str],
        folder: Path | None,
        config: Path | None,
        settings: Mapping[str, object],
    ) -> "Run":
        given = by_setting({name: value for name, value in settings.items() if value is not None})
        values = (read_config(config) if config else {}) | given
        interruption = None
        with new_run(command, sources, values, folder) as (run, journal):
            session = Session(run, journal, self.pool, self.stop, say, self.started)
            try:
                self._work(session, session.budget)
            # To `new_run` an error is a refusal, which leaves no folder to resume.
            except (Stopped, _InterruptedError) as error:
                interruption = error
        if interruption:
            raise interruption
        return _report(run.folder)

    def resume(
        self, folder: Path, time: str | float, evaluations: int, accept_changes: bool
    ) -> "Run":
        limits = checked("time", time), checked("evaluations", evaluations)
        run = StoredRun.open(folder)
        has_lost_records = run.has_lost_records()
        with Journal(folder / JOURNAL) as journal:
            session = Session(run, journal, self.pool, self.stop, say, self.started)
            if has_lost_records:
                keep_lost_results(run)
            mend_instances(run)
            if budget := resumed_budget(session, *limits):
                check_solver(session, accept_changes)
                self._work(session, budget)
            else:
                say(f"{folder} has finished")
                form: Literal["library", "binary"] = "library" if run.app else "binary"
                mend_results(run, session.solver, lambda target: export(folder, target, form=form))
        return _report(folder)

    def _work(self, session: Session, budget: Budget) -> None:
        advice = f"adssec resume {shlex.quote(str(session.run.folder))}"
        remedy = f"put that right, and continue with: {advice}"
        try:
            with writing_into(session.run.folder):
                session.begin(budget)
                for remark in session.solver.remarks:
                    say(f"note: {remark}")
                _STAGES[session.run.command](session)
                for line in note_result(session.run, session.solver):
                    say(line)
        except Stopped as stopped:
            raise Stopped(f"stopped by {stopped}; continue with: {advice}") from None
        except DiskFull as error:
            # A run that has measured nothing yet is not kept.
            then = (
                f"continue with: {advice}" if session.records["training"] else "repeat the command"
            )
            raise DiskFull(f"{error}, and {then}") from None
        except OSError as error:
            cause = f"{error.filename or session.run.folder}: {error.strerror or error}"
            raise _InterruptedError(f"{cause}; {remedy}") from None
        except WorkersLostError as error:
            raise _InterruptedError(f"{error}; {remedy}") from None


def _report(folder: Path) -> "Run":
    from adssec.analysis.report import write_report
    from adssec.analysis.run import load_run

    run = load_run(folder)
    with writing_into(
        folder, f", and get the report with: adssec resume {shlex.quote(str(folder))}"
    ):
        write_report([run], folder / REPORT)
    say(f"report: {folder / REPORT}")
    say(f"to search on: adssec resume {shlex.quote(str(folder))} --time 10m")
    return run
