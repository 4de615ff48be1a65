"""The search, picked up from the journal and reported as it goes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

from adssec.evolution.loop import evolve_on
from adssec.evolution.paper import PaperOptions, PaperSearch
from adssec.evolution.problem import Clock, Place, Problem, Search, TrainingInstance
from adssec.evolution.search import RaceSearch, SearchOptions
from adssec.heuristics.heuristic import Heuristic
from adssec.records import Evaluation
from adssec.runs.findings import standing_text
from adssec.runs.session import Session, clock_text
from adssec.stages.surveying import survey_of

# Planning takes as long as judging a result, and the plan changes slowly.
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
        settings.proofs,
        session.run.app,
    )

    def options(kind: type[PaperOptions | SearchOptions]) -> dict[str, Any]:
        return {field.name: getattr(settings, field.name) for field in fields(kind)}

    search: Search
    if settings.preset == "paper":
        search = PaperSearch(problem, PaperOptions(**options(PaperOptions)))
    else:
        search = RaceSearch(problem, SearchOptions(**options(SearchOptions)))
    for record in session.run.records():
        if record["type"] == "evaluation" and record["round"] == problem.place.round:
            search.apply(record)
            session.show_life(lambda: f"reading the journal: {search.evaluations} evaluations")
    return search


def run_search(
    session: Session, search: Search, evaluations: int, start: float, deadline: Callable[[], float]
) -> None:
    """Until the search has this many evaluations (0 is no limit), or until the deadline."""
    planned_at, end = -math.inf, math.inf

    def clock() -> Clock:
        nonlocal planned_at, end
        session.is_past(math.inf)
        session.show_life(lambda: _progress_text(session, search))
        if (now := session.now()) - planned_at > _PLANNING_SECONDS:
            planned_at, end = now, deadline()
        by_count = search.evaluations / max(evaluations - 1, 1) if evaluations else 0
        return Clock(min(1, max(by_count, now / max(end, 1e-9))), end - now, end - start)

    def show() -> None:
        session.say(f"[{clock_text(session.now())}] {_progress_text(session, search)}")

    best, seed = search.standing()["id"], session.settings.seed
    most, first_id = evaluations or None, session.next_id
    for record in evolve_on(
        session.pool, search, seed=seed, first_id=first_id, evaluations=most, clock=clock
    ):
        session.write(record)
        _warn_of_faults(session, record)
        if record["best"]["id"] != best:
            best = record["best"]["id"]
            show()
            for heuristic in search.finalists()[0].team:
                session.say(f"  now leading: {heuristic.summary(session.space.stock)}")
    show()


def _warn_of_faults(session: Session, record: Evaluation) -> None:
    if record["status"] == "wrong":
        run = record["runs"][-1]
        session.say(
            f"WRONG ANSWER: individual {record.get('extends', record['id'])} is disqualified; "
            f"on {session.instances[run['instance']]['path']} {run.get('message', '')}"
        )
    elif record["status"] == "compile-error":
        cause = record["message"].partition("\n")[0]
        session.say(f"warning: individual {record['id']} does not compile: {cause}")


def _progress_text(session: Session, search: Search) -> str:
    budget, left = session.budget, session.end - session.now()
    if budget.evaluations and session.evaluations:
        left = min(left, session.now() * (budget.evaluations / session.evaluations - 1))
    return (
        f"{session.evaluations}{f'/{budget.evaluations}' * bool(budget.evaluations)} evaluations"
        + (f", {clock_text(left)} left" if math.isfinite(left) else "")
        + f": {standing_text(search.standing())}"
    )
