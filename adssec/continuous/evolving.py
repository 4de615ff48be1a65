"""Evolving new candidates for the instances that the present ones serve worst."""

import time
from collections.abc import Sequence
from dataclasses import fields, replace
from statistics import median

from adssec.continuous.fitting import cost_table
from adssec.continuous.knowledge import TICKS_PER_SECOND, Instance
from adssec.continuous.likeness import FAMILY, distances
from adssec.continuous.replays import Replays
from adssec.evolution.loop import evolve_on
from adssec.evolution.problem import Clock, Problem, TrainingInstance
from adssec.evolution.roles import summarise_surveys
from adssec.evolution.search import RaceSearch, SearchOptions
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.leaps import FINDINGS
from adssec.heuristics.named import TEMPLATES
from adssec.runs.settings import Settings
from adssec.solvers.choosing import STOCK
from adssec.solvers.loading import load_solver

_FEWEST, _MOST = 2, 40
# Starting a process takes as long.
_NEGLIGIBLE_TICKS = 2e6
_SURVEYED = 4
# The search cuts runs off by its budget, and this many usual runs keep that limit above them.
_LEAST_RUNS = 300


def worst_served(instances: Sequence[Instance]) -> list[Instance]:
    """The family that costs most under its best candidates, less so after searches that failed."""
    dear = [each for each in instances if each.best > _NEGLIGIBLE_TICKS]
    if len(dear) < _FEWEST:
        return []
    apart = distances(dear, dear)
    needs = [each.best / 2**each.failures for each in dear]
    centre = apart[int(((apart <= FAMILY) @ needs).argmax())]
    size = min(max(int((centre <= FAMILY).sum()), _FEWEST), _MOST)
    return [dear[place] for place in centre.argsort(kind="stable")[:size]]


def usual_seconds(instances: Sequence[Instance]) -> float:
    return median(each.best for each in instances) / TICKS_PER_SECOND


def best_single(instances: Sequence[Instance], candidates: Sequence[str]) -> tuple[str, float]:
    totals = cost_table(instances, [STOCK, *candidates]).sum(axis=0)
    return [STOCK, *candidates][int(totals.argmin())], float(totals.min())


def evolve_for(replays: Replays, family: Sequence[Instance], deadline: float) -> str | None:
    """Adds the search's winner to the candidates, also if a signal ends it, and names it."""
    knowledge, started = replays.knowledge, time.monotonic()
    options = {field.name: getattr(Settings, field.name) for field in fields(SearchOptions)}
    search = RaceSearch(_problem(replays, family, deadline - started), SearchOptions(**options))
    name = None
    try:
        for _ in evolve_on(
            replays.pool,
            search,
            seed=knowledge.met + knowledge.evolved + sum(each.failures for each in family),
            first_id=0,
            evaluations=None,
            clock=lambda: Clock(
                0,
                (deadline - time.monotonic()) * (not replays.is_past(deadline)),
                deadline - started,
            ),
        ):
            pass
    finally:
        known = [knowledge.everyone.stock, *knowledge.candidates.values()]
        winners = [each.team[0] for each in search.finalists() if each.score < 1]
        if winner := next((each for each in winners if each not in known), None):
            name = knowledge.add_candidate(winner)
    return name


def _problem(replays: Replays, family: Sequence[Instance], seconds: float) -> Problem:
    solver, workers = load_solver(TEMPLATES[0]), replays.pool.size
    cutoff = replays.cutoff / TICKS_PER_SECOND
    limits = {"cpu_seconds": cutoff, "memory_mb": replays.memory_mb}
    tasks = [{"kind": "survey", "case": replays.case(e), **limits} for e in family[:_SURVEYED]]
    surveys = dict(replays.do(enumerate(tasks)))
    survey = summarise_surveys([surveys[place] for place in sorted(surveys)])
    if family[0].proof:
        # These write no proof, and the search leaves alone a gene that has found nothing.
        survey["found"] = dict.fromkeys(FINDINGS, 0)
    return Problem(
        solver.spec,
        replace(solver.space, stock=replays.knowledge.everyone.stock),
        solver.counters,
        [
            TrainingInstance(number, replays.case(each)["path"], each.name, each.runs[STOCK])
            for number, each in enumerate(family)
        ],
        ("ticks",),
        replays.memory_mb,
        starts=_starts(replays, family),
        survey=survey,
        cutoff=cutoff,
        seconds=max(seconds * workers, _LEAST_RUNS * usual_seconds(family)),
        workers=workers,
    )


def _starts(replays: Replays, family: Sequence[Instance]) -> list[Heuristic]:
    candidates = replays.knowledge.candidates
    if (name := best_single(family, list(candidates))[0]) == STOCK:
        return []
    return [candidates[name].with_parts(dict.fromkeys(FINDINGS if family[0].proof else (), False))]
