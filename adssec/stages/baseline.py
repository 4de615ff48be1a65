"""Before the search: building the solver, and the stock heuristic's first runs."""

from collections import Counter
from collections.abc import Sequence

from adssec.engine.engine_build import support_sources
from adssec.errors import AdssecError
from adssec.evidence import FEWEST_GROUPS
from adssec.evolution.cases import affordable_seconds
from adssec.evolution.problem import TrainingInstance
from adssec.heuristics.heuristic import Heuristic
from adssec.instances.split import fair_order
from adssec.runs.findings import calls_made, calls_text
from adssec.runs.journal import Record
from adssec.runs.session import Measurement, Session
from adssec.solvers.interface import SOLVED, Outcome
from adssec.stages.intake import say_some
from adssec.stages.sets import FEWEST_FOR_SEARCH

# Where preprocessing takes this long, a child that switches it off must be seen to lose.
_SUBSTANTIAL_TICKS = 1_000_000
# The baseline stops at this share of the time, and leaves the other instances to the race.
_BASELINE_SHARE = 0.02
_CHECKED_INPUTS, _CHECK_SECONDS = 5, 3.0


def build_solver(session: Session, exported: Sequence[Heuristic]) -> None:
    """What the search needs, and these exports beside it. All hosts build at once, each into its
    own cache, and the first to finish is waited for."""
    everywhere = {"each_host": True}
    wanted = [[], *([heuristic.to_plain()] for heuristic in exported)]
    if session.solver.can.engine_support:
        parts = [{"kind": "build-support", "group": group} for group in support_sources()]
        list(session.do("building", enumerate(part | everywhere for part in parts)))
    tasks = [{"kind": "prepare", "solver": session.solver.spec, "exported": e} for e in wanted]
    list(session.do("building", enumerate(task | everywhere for task in tasks)))


def in_fair_order(session: Session, numbers: Sequence[int]) -> list[int]:
    return fair_order(session.instances, numbers, session.settings.seed)


def training_instances(session: Session) -> list[TrainingInstance]:
    """In a race, also those that an earlier release left out or kept for validation."""
    if not session.records["training"]:
        _choose(session)
    chosen, settings = session.records["training"][-1], session.settings
    numbers = list(chosen["instances"])
    if settings.preset != "paper":
        used = {*numbers, *(each["instance"] for each in chosen["set_aside"])}
        rest = session.numbers_in("training")
        rest += session.numbers_in("validation") * (session.run.command == "evolve")
        numbers += [number for number in in_fair_order(session, rest) if number not in used]
    stock = {
        record["instance"]: record["runs"][0]
        for record in session.records["measurement"]
        if record["stage"] in ("baseline", "retry")
    }
    files = session.instances
    return [
        TrainingInstance(n, session.run.locate(files[n]), files[n]["group"], stock.get(n, {}))
        for n in numbers[: settings.training_limit or None]
    ]


def _choose(session: Session) -> None:
    order = in_fair_order(session, session.numbers_in("training"))
    if session.solver.can.needs_check:
        check = {"kind": "self-check", "solver": session.solver.spec}
        list(session.do("checking the solver", [(0, check | session.run_task(order[0]))]))
    if session.run.app:
        _check_program(session, order)
    session.say("running the stock solver")
    runs = _run_stock(session, order)
    if calls := calls_made(list(runs.values())):
        session.say(calls_text(calls))
    reasons = {number: _reason_to_set_aside(session, run) for number, run in runs.items()}
    usable = [number for number, reason in reasons.items() if not reason]
    aside = [{"instance": number, "reason": reason} for number, reason in reasons.items() if reason]
    paths = [each["path"] for each in session.instances]
    say_some(session, [f"set aside {paths[n]}: {text}" for n, text in reasons.items() if text])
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
            f"the stock solver does not finish {unfinished} of the first {len(usable)} within "
            f"{_limit(session):.3g} s; the search learns most from those that somebody finishes"
        )
    session.write({"type": "training", "instances": usable, "set_aside": aside})


def _check_program(session: Session, order: Sequence[int]) -> None:
    tasks = [session.run_task(number, _CHECK_SECONDS) for number in order[:_CHECKED_INPUTS]]
    check: Record = {"kind": "check-program", "solver": session.solver.spec}
    check |= tasks[0] | {"cases": [task["case"] for task in tasks]}
    list(session.do("checking the program", [(0, check)]))


def _limit(session: Session) -> float:
    """The paper's search needs finished runs. A race raises the limit as far as it can afford."""
    cutoff = session.settings.cutoff
    return cutoff if session.settings.preset == "paper" else affordable_seconds(cutoff, session.end)


def _run_stock(session: Session, order: Sequence[int]) -> dict[int, Record]:
    stock, settings = session.space.stock, session.settings
    wanted = [Measurement(number, session.entrant(stock), _limit(session)) for number in order]
    deadline = session.now() + _BASELINE_SHARE * session.end
    limit = settings.training_limit or len(order)
    least = limit if settings.preset == "paper" else FEWEST_GROUPS

    def runs() -> dict[int, Record]:
        known = ((each.instance, session.measured("baseline", each)) for each in wanted)
        return {number: found[stock.key] for number, found in known if found}

    def usable() -> int:
        return sum(not _reason_to_set_aside(session, run) for run in runs().values())

    def enough() -> bool:
        late = session.is_past(deadline + 8 * _BASELINE_SHARE * session.end)
        return session.is_past(session.end) or usable() >= (FEWEST_FOR_SEARCH if late else least)

    # Each instance that is set aside makes room for one more.
    asked = min(limit, len(order))
    while True:
        complete = all(session.measure("baseline", wanted[:asked], deadline, 2, enough=enough))
        if not complete or asked == len(order) or usable() >= limit:
            return runs()
        asked = min(len(order), asked + limit - usable())


def _reason_to_set_aside(session: Session, run: Record) -> str:
    settings = session.settings
    if run["outcome"] == Outcome.WRONG:
        raise AdssecError(f"the stock solver gave a wrong answer: {run.get('message')}")
    if run["outcome"] == Outcome.TIMEOUT:
        is_kept = settings.preset != "paper" and session.budget.time
        return "" if is_kept else f"the stock solver does not finish within {settings.cutoff:g} s"
    if run["outcome"] not in SOLVED:
        return f"the stock solver fails on it: {run.get('message') or run['outcome']}"
    if session.run.app:
        return "" if calls_made([run]) else "the program does not call our solver on it"
    if list(settings.objective) == ["ticks"] and run.get("ticks", 0) >= _SUBSTANTIAL_TICKS:
        return ""
    searched = 0 not in (run.get("conflicts"), run.get("decisions"))
    return "" if searched else "it is solved with no search"
