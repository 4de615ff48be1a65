"""The second stage: building the solver, and running the stock heuristic on the training set."""

from collections import Counter
from collections.abc import Sequence

from adssec.errors import AdssecError
from adssec.evolution.problem import TrainingInstance
from adssec.heuristics.heuristic import Heuristic
from adssec.instances.split import fair_order
from adssec.runs.intake import say_some
from adssec.runs.journal import Record
from adssec.runs.session import Measurement, Session
from adssec.runs.sets import FEWEST_FOR_SEARCH
from adssec.solvers.engine_build import support_sources
from adssec.solvers.interface import SOLVED, Outcome

_TELLING_TICKS = 1_000_000
# A large family would spend the whole budget on its baseline, so that stops at this share of it.
_BASELINE_SHARE = 0.03
_ENOUGH_FOR_SEARCH = 20
_LEAST_LIMIT_SECONDS = 2.0
# If most runs are cut off, so many are made again, each for this share of their workers' time.
_RETRIES, _RETRY_SHARE = 4, 1 / 80


def build_solver(session: Session, exported: Sequence[Heuristic] = ()) -> None:
    """On all hosts at once, each into its own cache. The first to finish is waited for."""
    everywhere = {"each_host": True}
    if session.solver.can.engine_support:
        parts = [{"kind": "build-support", "group": group} for group in support_sources()]
        list(session.do(enumerate(part | everywhere for part in parts)))
    wanted = [[heuristic.to_plain()] for heuristic in exported] or [[]]
    tasks = [{"kind": "prepare", "solver": session.solver.spec, "exported": e} for e in wanted]
    list(session.do(enumerate(task | everywhere for task in tasks)))


def in_fair_order(session: Session, numbers: Sequence[int]) -> list[int]:
    return fair_order(session.instances, numbers, session.settings.seed)


def training_instances(session: Session) -> list[TrainingInstance]:
    if not session.records["training"]:
        _choose(session)
    stock = {
        record["instance"]: record["runs"][0]
        for record in session.records["measurement"]
        if record["stage"] in ("baseline", "retry")
    }
    retried = {r["instance"] for r in session.records["measurement"] if r["stage"] == "retry"}
    return [
        TrainingInstance(
            n, session.run.locate(session.instances[n]), stock[n], retried=n in retried
        )
        for n in session.records["training"][-1]["instances"]
    ]


def _choose(session: Session) -> None:
    order = in_fair_order(session, session.numbers_in("training"))
    if session.solver.can.needs_check:
        check = {"kind": "self-check", "solver": session.solver.spec}
        list(session.do([(0, check | session.run_task(order[0]))]))
    session.say(f"running the stock solver on up to {len(order)} training instances")
    runs = _run_stock(session, order)
    reasons = {number: _reason_to_set_aside(session, run) for number, run in runs.items()}
    usable = [number for number, reason in reasons.items() if not reason]
    aside = [{"instance": number, "reason": reason} for number, reason in reasons.items() if reason]
    paths = [each["path"] for each in session.instances]
    say_some(
        session, [f"set aside {paths[n]}: {reason}" for n, reason in reasons.items() if reason]
    )
    if len(usable) < FEWEST_FOR_SEARCH:
        causes = Counter(each["reason"] for each in aside)
        listed = "".join(f" ({count}: {reason})" for reason, count in causes.items())
        raise AdssecError(
            f"only {len(usable)} of {len(order)} training instances can be used{listed}, and a "
            f"search needs {FEWEST_FOR_SEARCH}; add instances that take the stock solver between "
            "0.01 s and the cutoff, or raise --cutoff"
        )
    if unfinished := sum(runs[number]["outcome"] not in SOLVED for number in usable):
        session.say(
            f"the stock solver does not finish {unfinished} of {len(usable)} within "
            f"{min(_limit(session), session.settings.cutoff):.3g} s; the search uses them as it can"
        )
    if 2 * unfinished > len(usable):
        _retry_some(session, [number for number in usable if runs[number]["outcome"] not in SOLVED])
    session.write({"type": "training", "instances": usable, "set_aside": aside})


def _retry_some(session: Session, unfinished: Sequence[int]) -> None:
    """A family just past the limit looks like a hopeless one, and the plan must know which."""
    workers = min(session.pool.size, _RETRIES)
    limit = min(_RETRY_SHARE * session.end * workers, session.settings.cutoff)
    if limit > 1.4 * _limit(session):
        entrant = session.entrant(session.space.stock)
        session.measure("retry", [Measurement(n, entrant, limit) for n in unfinished[:_RETRIES]])


def _keeps_unfinished(session: Session) -> bool:
    """Whether the search can use an instance on which the stock solver was cut off."""
    settings = session.settings
    timed = settings.objective[0] in ("ticks", "time")
    return timed and settings.preset != "paper" and session.budget.time > 0


def _limit(session: Session) -> float:
    """Low enough that a hard family, too, has its baseline in about its share of the time."""
    if not _keeps_unfinished(session):
        return session.settings.cutoff
    workers = min(session.pool.size, _ENOUGH_FOR_SEARCH)
    return max(
        1.5 * _BASELINE_SHARE * session.end * workers / _ENOUGH_FOR_SEARCH, _LEAST_LIMIT_SECONDS
    )


def _run_stock(session: Session, order: Sequence[int]) -> dict[int, Record]:
    stock = session.space.stock
    wanted = [Measurement(number, session.entrant(stock), _limit(session)) for number in order]
    deadline = session.now() + _BASELINE_SHARE * session.end
    limit = session.settings.training_limit or len(order)

    def runs() -> dict[int, Record]:
        known = ((each.instance, session.measured("baseline", each)) for each in wanted)
        return {number: found[stock.key] for number, found in known if found}

    def usable() -> int:
        return sum(not _reason_to_set_aside(session, run) for run in runs().values())

    def enough() -> bool:
        late = session.is_past(deadline + 6 * _BASELINE_SHARE * session.end)
        hopeless = session.is_past(session.end)
        return hopeless or usable() >= (FEWEST_FOR_SEARCH if late else _ENOUGH_FOR_SEARCH)

    # Each instance that is set aside makes room for one more.
    asked = min(limit, len(order))
    while True:
        complete = all(session.measure("baseline", wanted[:asked], deadline, enough=enough))
        if not complete or asked == len(order) or usable() >= limit:
            return runs()
        asked = min(len(order), asked + limit - usable())


def _reason_to_set_aside(session: Session, run: Record) -> str:
    if run["outcome"] == Outcome.WRONG:
        raise AdssecError(f"the stock solver gave a wrong answer: {run.get('message')}")
    if run["outcome"] == Outcome.TIMEOUT and _keeps_unfinished(session):
        return ""
    if run["outcome"] == Outcome.TIMEOUT:
        return f"the stock solver does not finish within {session.settings.cutoff:g} s"
    if run["outcome"] not in SOLVED:
        return f"the stock solver fails on it: {run.get('message') or run['outcome']}"
    # Where preprocessing does the work, a child that switches it off must be seen to lose.
    if list(session.settings.objective) == ["ticks"] and run.get("ticks", 0) >= _TELLING_TICKS:
        return ""
    searched = 0 not in (run.get("conflicts"), run.get("decisions"))
    return "" if searched else "it is solved with no search"
