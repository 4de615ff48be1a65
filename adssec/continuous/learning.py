"""`adssec learn`: rounds of measuring, evolving and exploring. Each may bring a new model."""

import contextlib
import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from adssec.continuous import fitting
from adssec.continuous.evolving import evolve_for, usual_seconds, worst_served
from adssec.continuous.intake import drop_unreadable, take_in
from adssec.continuous.knowledge import Instance, Knowledge, is_solved
from adssec.continuous.mending import mended
from adssec.continuous.programs import find_host, find_plugin
from adssec.continuous.replays import Replays, TimeIsUpError
from adssec.continuous.store import MODEL, Store, table_text
from adssec.engine.choosing import STOCK, Model, rules
from adssec.engine.engine_build import support_sources
from adssec.errors import AdssecError, Stopped, writing_into
from adssec.evidence import weigh
from adssec.heuristics.named import TEMPLATES
from adssec.processes.locks import try_lock
from adssec.workers.batches import run_tasks
from adssec.workers.pool import Plain, Pool
from adssec.workers.stopping import StopRequest

# Only the newest instances count, so a model follows a stream that drifts.
_MOST_TRAINING, _MOST_HELD_OUT = 200, 100
_FEWEST_TRAINING, _FEWEST_HELD_OUT = 3, 3
# Shares of the time that is left: for new records, and for the candidates on them.
_INTAKE, _MEETING, _CATCHING_UP = 0.1, 0.4, 0.2
# A round lasts this many usual runs for each worker.
_ROUND_RUNS, _SHORTEST_ROUND = 300, 20.0
# When a round's stages end, as shares of it.
_EVOLVING, _COMPARING, _EXPLORING = 0.72, 0.9, 0.95
# Candidates that the model does not use: how many are kept, and what each must save.
_SPARES, _LEAST_SAVING = 2, 0.02


def learn(
    folder: Path,
    pool: Pool,
    stop: StopRequest,
    say: Callable[[str], None],
    window: tuple[float, float],
) -> None:
    """`window` is when the command began and when it must end, on the monotonic clock."""
    store = Store.open(folder)
    with writing_into(folder, "; the store is as it was last written"), _alone_in(folder):
        model, knowledge = mended(store)
        met, waiting = knowledge.met, set(store.records())
        building = time.monotonic()
        try:
            _build(pool, stop)
            # A first build would use up a short budget, call after call if a job cleans up.
            start, end = (moment + time.monotonic() - building for moment in window)
            learner = Learner(Replays(store, knowledge, pool, stop, (start, end)), model, say)
            with contextlib.suppress(TimeIsUpError):
                while _round_despite_damage(learner, store, knowledge, say):
                    pass
        except Stopped as stopped:
            raise Stopped(f"stopped by {stopped}; the store keeps what has been learnt") from None
        finally:
            knowledge.write(store)
    if left := len(waiting.intersection(store.records())) + knowledge.unmet:
        shortage = f"the time ran out with {left} new formulas unmeasured; give it more --time"
        if knowledge.met == met:
            raise AdssecError(f"nothing was learnt: {shortage}")
        say(shortage)
    number = knowledge.model_number
    say(f"{folder} uses " + (f"model {number}" if number else "the stock solver"))


def _round_despite_damage(
    learner: "Learner", store: Store, knowledge: Knowledge, say: Callable[[str], None]
) -> bool:
    try:
        return learner.round()
    except AdssecError as error:
        if isinstance(error, Stopped) or not drop_unreadable(store, knowledge, say):
            raise
        return True


@contextlib.contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    with contextlib.ExitStack() as held:
        descriptor = os.open(folder / ".lock", os.O_RDWR | os.O_CREAT, 0o666)
        held.callback(os.close, descriptor)
        if not try_lock(descriptor, held):
            raise AdssecError(f"another 'adssec learn' is at work on {folder}; wait for its end")
        yield


def _build(pool: Pool, stop: StopRequest) -> None:
    support: list[Plain] = [
        {"kind": "build-support", "group": group} for group in support_sources()
    ]
    programs: list[Plain] = [
        {"kind": "build-host"},
        {"kind": "prepare", "solver": TEMPLATES[0], "exported": []},
    ]
    for tasks in (support, programs):
        everywhere = enumerate(task | {"each_host": True} for task in tasks)
        list(run_tasks(pool, everywhere, lambda: bool(stop.signal_name)))


class Learner:
    def __init__(self, replays: Replays, model: Model, say: Callable[[str], None]) -> None:
        self.model = model
        self._replays, self._say = replays, say
        self._store, self._knowledge = replays.store, replays.knowledge

    def round(self) -> bool:
        """Whether another could follow."""
        replays, knowledge = self._replays, self._knowledge
        deadline, met = self._after(_INTAKE), knowledge.met
        take_in(self._store, knowledge, lambda: replays.is_past(deadline), self._say)
        replays.meet(self.model, self._after(_MEETING))
        if knowledge.met > met:
            point = knowledge.curve[-1]
            share = point["ticks"] / max(point["stock_ticks"], 1)
            self._say(f"{point['instances']} new instances cost {share:.2f} of the stock solver's")
        training = knowledge.measured(False, _MOST_TRAINING)
        if len(training) < _FEWEST_TRAINING or len(knowledge.measured(True)) < _FEWEST_HELD_OUT:
            waiting = any(e.held_out is None for e in knowledge.instances.values())
            remedy = "give it more --time" if waiting else "solve about ten different ones"
            self._say(f"too few instances to learn from; {remedy}")
            return False
        self._choose_anew(training, self._after(_CATCHING_UP))
        if not (family := worst_served(training)):
            self._say("every instance takes only milliseconds, so there is nothing to learn")
            return False

        start, length = time.monotonic(), self._length_for(family)
        self._say(f"evolving for the {len(family)} instances that are served worst")
        evolve_for(replays, family, start + _EVOLVING * length)
        others = [each for each in training if each not in family]
        self._choose_anew([*family, *others], start + _COMPARING * length)

        replays.explore(self.model, training, start + _EXPLORING * length)
        self.challenge(fitting.with_switches(self.model, knowledge, training))
        self.challenge(fitting.without_switches(self.model))
        return replays.end - time.monotonic() > _SHORTEST_ROUND / 3

    def challenge(self, challenger: Model) -> bool:
        """Adopt it if it is better on the held-out instances, which no model learns from."""
        holder, judges = self.model, self._knowledge.measured(True, _MOST_HELD_OUT)
        if challenger == holder:
            return False
        for model in (holder, challenger):
            self._replays.follow(model, [e for e in judges if e.shape])
        judges = [each for each in judges if each.shape]
        costs = np.array([_paired_costs(each, holder, challenger) for each in judges])
        evidence = weigh(costs[:, 0], costs[:, 1], [each.name for each in judges])
        # The challenger has more training behind it, so a plain lead is enough. But most of what a
        # switch changes is luck.
        switches_anew = any(holder.switches.get(n) != t for n, t in challenger.switches.items())
        if not evidence.favours_challenger or (switches_anew and not evidence.is_firm_lead):
            return False
        self._adopt(challenger)
        number = self._knowledge.next_model_number
        entry = {"number": number, "met": self._knowledge.met, "held_out": len(judges)}
        self._knowledge.models.append(entry | {"gain": round(evidence.ratio, 3)})
        self._knowledge.write(self._store)
        names = ", ".join(dict(rules(challenger.first))) + ", with switches" * bool(
            challenger.switches
        )
        self._say(
            f"model {number} ({names}) is {evidence.ratio:.2f} times as fast as the last "
            f"on {len(judges)} held-out instances"
        )
        return True

    def _adopt(self, model: Model) -> None:
        # The programs come first, so that no solver has to wait for the compiler.
        find_host(self._store)
        find_plugin(self._store, table_text(model.to_plain()).encode())
        self._store.write(MODEL, model.to_plain())
        self.model = model

    def _choose_anew(self, training: Sequence[Instance], deadline: float) -> None:
        knowledge = self._knowledge
        self._replays.compare(training, deadline)
        challenger = fitting.with_first_choice(self.model, knowledge, training)
        self.challenge(challenger)
        # One that has lost may win when more instances have come.
        knowledge.forget_all_but(_worth_keeping(knowledge, training, challenger), self.model)

    def _after(self, share: float) -> float:
        return time.monotonic() + share * (self._replays.end - time.monotonic())

    def _length_for(self, family: Sequence[Instance]) -> float:
        usual = max(_ROUND_RUNS * usual_seconds(family) / self._replays.pool.size, _SHORTEST_ROUND)
        left = self._replays.end - time.monotonic()
        return left / max(math.floor(left / usual), 1)


def _paired_costs(instance: Instance, *models: Model) -> list[float]:
    """A run that was cut off counts as twice the longer of the two, whatever its own limit was."""
    runs = [instance.runs[instance.plan(model)] for model in models]
    longest = max(run["ticks"] for run in runs)
    return [run["ticks"] if is_solved(run) else 2 * longest for run in runs]


def _worth_keeping(knowledge: Knowledge, training: Sequence[Instance], model: Model) -> set[str]:
    """The model's candidates, and the few that would add most to them."""
    names = [STOCK, *knowledge.candidates]
    columns = dict(zip(names, fitting.cost_table(training, names).T, strict=True))
    kept = set(model.places)
    for _ in range(_SPARES):
        least = np.min([columns[name] for name in kept], axis=0)
        totals = {name: float(np.minimum(least, column).sum()) for name, column in columns.items()}
        if min(totals.values()) < (1 - _LEAST_SAVING) * least.sum():
            kept.add(min(totals, key=totals.__getitem__))
    return kept
