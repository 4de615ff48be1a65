"""The third stage: the search, picked up from the journal and reported as it goes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

from adssec.evolution.ladder import LadderOptions, LadderSearch
from adssec.evolution.loop import evolve_on
from adssec.evolution.paper import PaperOptions, PaperSearch
from adssec.evolution.problem import Place, Problem, Search, TrainingInstance
from adssec.heuristics.heuristic import Heuristic
from adssec.records import Evaluation
from adssec.runs.session import Session
from adssec.runs.surveying import survey_of

_PROGRESS_SECONDS = 10.0
_PROGRESS_LINES = 200
_PLANNING_SECONDS = 0.25


def restored_search(
    session: Session,
    instances: Sequence[TrainingInstance],
    starts: Sequence[Heuristic] = (),
    place: Place | None = None,
) -> Search:
    settings = session.settings
    problem = Problem(
        session.solver.spec,
        session.space,
        session.solver.counters,
        instances,
        settings.objective,
        settings.memory or None,
        settings.accept_truncated,
        [*starts, *map(session.space.stock.with_parts, session.run.starts)],
        place or Place(),
        survey_of(session, instances),
        settings.cutoff,
        session.end * session.pool.size,
        session.pool.size,
    )

    def options(kind: type[PaperOptions | LadderOptions]) -> dict[str, Any]:
        return {field.name: getattr(settings, field.name) for field in fields(kind)}

    search: Search
    if settings.preset == "paper":
        search = PaperSearch(problem, PaperOptions(**options(PaperOptions)))
    else:
        search = LadderSearch(problem, LadderOptions(**options(LadderOptions)))
    for record in session.run.records():
        if record["type"] == "evaluation" and record["round"] == problem.place.round:
            search.apply(record)
    return search


def run_search(
    session: Session, search: Search, evaluations: int, deadline: Callable[[], float]
) -> None:
    """Until the search has this many evaluations (0 is no limit), or until the deadline."""

    # Planning takes as long as judging a result, and the plan changes slowly.
    planned_at, end = -math.inf, math.inf

    def planned_end() -> float:
        nonlocal planned_at, end
        if session.now() - planned_at > _PLANNING_SECONDS:
            planned_at, end = session.now(), deadline()
        return end

    def progress() -> float:
        by_count = search.evaluations / max(evaluations - 1, 1) if evaluations else 0
        return min(1, max(by_count, session.now() / max(planned_end(), 1e-9)))

    gap = max(_PROGRESS_SECONDS, session.budget.time / _PROGRESS_LINES)
    next_line = usual_seconds = 0.0

    def out_of_time() -> bool:
        """Whether a job that starts now would probably end after the deadline."""
        return session.is_past(planned_end() - usual_seconds)

    for record in evolve_on(
        session.pool,
        search,
        seed=session.settings.seed,
        first_id=session.next_id,
        evaluations=evaluations or None,
        progress=progress,
        out_of_time=out_of_time,
    ):
        session.write(record)
        usual_seconds += 0.1 * (record["busy"] - usual_seconds)
        _warn_of_faults(session, record)
        if session.now() >= next_line:
            session.say(_progress_line(session, search))
            next_line = session.now() + gap
    session.say(_progress_line(session, search))


def _warn_of_faults(session: Session, record: Evaluation) -> None:
    if record["status"] == "wrong":
        run = record["runs"][-1]
        session.say(
            f"WRONG ANSWER: individual {record['id']} is disqualified; "
            f"on {session.instances[run['instance']]['path']} {run.get('message', '')}"
        )
    elif record["status"] == "compile-error":
        cause = record["message"].partition("\n")[0]
        session.say(f"warning: individual {record['id']} does not compile: {cause}")


def clock_text(seconds: float) -> str:
    minutes, seconds = divmod(max(round(seconds), 0), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _progress_line(session: Session, search: Search) -> str:
    best, budget = search.best(), session.budget
    left = session.end - session.now()
    if budget.evaluations and session.evaluations:
        left = min(left, session.now() * (budget.evaluations / session.evaluations - 1))
    changes = best.team[0].summary(session.space.stock)
    return (
        f"[{clock_text(session.now())}] {session.evaluations}"
        + (f"/{budget.evaluations}" if budget.evaluations else "")
        + f" evaluations, best {best.score:.3f} of stock"
        + (f", {clock_text(left)} left" if math.isfinite(left) else "")
        + f": {changes if len(changes) <= 60 else changes[:57] + '...'}"
    )
