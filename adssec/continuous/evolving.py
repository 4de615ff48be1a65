"""Evolving new candidates for the instances that the present ones serve worst."""

import math
import time
from collections.abc import Sequence
from dataclasses import fields, replace
from statistics import fmean, median

from adssec.continuous.fitting import cost_table
from adssec.continuous.knowledge import TICKS_PER_SECOND, Instance, Knowledge
from adssec.continuous.likeness import FAMILY, distances
from adssec.continuous.replays import Replays
from adssec.engine.choosing import STOCK
from adssec.evolution.loop import evolve_on
from adssec.evolution.problem import Clock, Problem, TrainingInstance
from adssec.evolution.roles import summarise_surveys
from adssec.evolution.search import RaceSearch, SearchOptions
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.leaps import FINDINGS
from adssec.heuristics.named import TEMPLATES
from adssec.loading import load_solver
from adssec.records import Evaluation
from adssec.runs.settings import Settings

_FEWEST = 2
# Starting a process takes as long.
_NEGLIGIBLE_TICKS = 2e6
_SURVEYED = 4
# The search cuts runs off by its budget, and this many usual runs keep that limit above them.
_LEAST_RUNS = 300
# A family that has had no search counts as having had these seconds.
_HEAD_START = 60
# A longer search is not kept, and the next begins from its winner.
_KEPT_SEARCHES, _KEPT_RECORDS = 4, 3000


def worst_served(instances: Sequence[Instance]) -> list[Instance]:
    """The family that costs most under its best candidates, for the time that it has been given.
    So each family gets the share of the searching that it has of the stream's time."""
    dear = [each for each in instances if each.best > _NEGLIGIBLE_TICKS]
    if len(dear) < _FEWEST:
        return []
    apart = distances(dear, dear)
    needs = [each.best / (each.searched + _HEAD_START) for each in dear]
    centre = apart[int(((apart <= FAMILY) @ needs).argmax())]
    size = max(int((centre <= FAMILY).sum()), _FEWEST)
    nearest = [dear[place] for place in centre.argsort(kind="stable")[:size]]
    return sorted(nearest, key=lambda each: each.arrived)


def usual_seconds(instances: Sequence[Instance]) -> float:
    return median(each.best for each in instances) / TICKS_PER_SECOND


def best_single(instances: Sequence[Instance], candidates: Sequence[str]) -> tuple[str, float]:
    totals = cost_table(instances, [STOCK, *candidates]).sum(axis=0)
    return [STOCK, *candidates][int(totals.argmin())], float(totals.min())


def evolve_for(replays: Replays, family: Sequence[Instance], deadline: float) -> None:
    """Goes on with the family's last search, so that short calls add up to a long one. Its leader
    joins the candidates, also if a signal ends it."""
    knowledge, started, workers = replays.knowledge, time.monotonic(), replays.pool.size
    before = max(each.searched for each in family)
    problem = _problem(replays, family, before + workers * (deadline - started))
    options = {field.name: getattr(Settings, field.name) for field in fields(SearchOptions)}
    search, records = RaceSearch(problem, SearchOptions(**options)), _records(knowledge, family)
    for record in records:
        search.apply(record)

    def clock() -> Clock:
        left = min(deadline - time.monotonic(), 0 if replays.is_past(deadline) else math.inf)
        return Clock(left=left, length=deadline - started)

    first_id = 1 + max((record["id"] for record in records), default=-1)
    try:
        records.extend(
            evolve_on(
                replays.pool,
                search,
                seed=knowledge.met,
                first_id=first_id,
                evaluations=None,
                clock=clock,
            )
        )
    finally:
        for each in family:
            each.searched = before + workers * (time.monotonic() - started)
        if len(records) <= _KEPT_RECORDS:
            latest = {"instances": [each.name for each in family], "records": records}
            knowledge.searches = [*knowledge.searches, latest][-_KEPT_SEARCHES:]
        known = [knowledge.everyone.stock, *knowledge.candidates.values()]
        winners = [each.team[0] for each in search.finalists() if each.score < 1]
        if winner := next((each for each in winners if each not in known), None):
            knowledge.add_candidate(winner)


def _records(knowledge: Knowledge, family: Sequence[Instance]) -> list[Evaluation]:
    """Takes out the search that was mostly on these instances, if there is one."""
    names = {each.name for each in family}
    for earlier in knowledge.searches:
        if fmean(name in names for name in earlier["instances"]) > 0.5:
            knowledge.searches.remove(earlier)
            return list(earlier["records"])
    return []


def _problem(replays: Replays, family: Sequence[Instance], seconds: float) -> Problem:
    solver, workers = load_solver(TEMPLATES[0]), replays.pool.size
    cutoff = replays.cutoff / TICKS_PER_SECOND
    limits = {"cpu_seconds": cutoff, "memory_mb": replays.memory_mb}
    tasks = [{"kind": "survey", "case": replays.case(e), **limits} for e in family[:_SURVEYED]]
    surveys = dict(replays.do(enumerate(tasks)))
    survey = summarise_surveys([surveys[place] for place in sorted(surveys)])
    if family[0].proof:
        # The search's runs write no proof, so they would overrate these genes.
        survey["found"] = dict.fromkeys(FINDINGS, 0)
    return Problem(
        solver.spec,
        replace(solver.space, stock=replays.knowledge.everyone.stock),
        solver.counters,
        [
            TrainingInstance(
                int(each.name[:12], 16), replays.case(each)["path"], each.name, each.runs[STOCK]
            )
            for each in family
        ],
        ("ticks",),
        replays.memory_mb,
        starts=_starts(replays, family),
        survey=survey,
        cutoff=cutoff,
        seconds=max(seconds, _LEAST_RUNS * usual_seconds(family)),
        workers=workers,
    )


def _starts(replays: Replays, family: Sequence[Instance]) -> list[Heuristic]:
    candidates = replays.knowledge.candidates
    if (name := best_single(family, list(candidates))[0]) == STOCK:
        return []
    return [candidates[name].with_parts(dict.fromkeys(FINDINGS if family[0].proof else (), False))]
