"""The budget of a resumed run, and whether its solver is still the same."""

from adssec.errors import AdssecError
from adssec.runs.own_solver import check_sources, forget_programs, note_sources
from adssec.runs.session import Budget, Session


def check_solver(session: Session, accept_changes: bool) -> None:
    if not check_sources(session.run.folder, session.solver, accept_changes):
        forget_programs(session.run.folder)
        session.say("warning: the solver has changed, and what was measured before still counts")
    # A run of the first release has no record yet.
    note_sources(session.run.folder, session.solver)


def resumed_budget(session: Session, time: float, evaluations: int) -> Budget | None:
    """`time` is for this command, and `evaluations` is a total. None if there is nothing to do.

    A limit that has been reached gives way to the new one.
    """
    before, used = session.budget, session.used_before
    if not time and not evaluations:
        return None if session.finished else before
    if session.finished and not time and evaluations <= session.evaluations:
        raise AdssecError(
            f"the run already has {session.evaluations} evaluations; "
            "--evaluations is the total, so give a larger number"
        )
    if not evaluations:
        spent = session.finished and session.evaluations >= before.evaluations
        evaluations = 0 if spent else before.evaluations
    return Budget(used + time if time else 0 if session.finished else before.time, evaluations)
