"""The master's side of both pools: which task runs where, and what if a worker fails or lags."""

import itertools
import statistics
import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from adssec.errors import AdssecError
from adssec.workers.desk import Desk
from adssec.workers.messages import encode
from adssec.workers.pool import Done, Host, Plain, WorkersLostError
from adssec.workers.roster import Roster
from adssec.workers.seats import Seat, own_seat

MAX_DEATHS_PER_TASK = 3
MAX_ERRORS_PER_TASK = 3
# A worker is left out after this much silence, and the job ends if all stay silent for the second.
SILENCE_SECONDS, TOTAL_SILENCE_SECONDS = 30.0, 120.0
# A task is late once it has taken this many times the usual time of its kind, and these seconds.
LATE_FACTOR, LATE_SECONDS = 3, 2.0
_UNKNOWN_KIND_SECONDS = 5.0
# So late a task gets a copy even on a host whose cores are all taken.
_VERY_LATE = 5
_MAX_RUNNERS = 3
_TICK_SECONDS = 0.25
_DESK_SECONDS = 0.005
_CANCEL = encode({"cancel": True})


class Transport(Protocol):
    """Carries messages to and from workers, which are numbered from 0."""

    seats: list[Seat]
    # Whether workers may differ from the master, and so from each other.
    remote: bool

    def send(self, worker: int, message: bytes) -> None: ...

    def receive(self, timeout: float) -> list[tuple[int, Plain]]:
        """What has arrived. `{"died": cause}` stands for a replaced worker's reply."""


@dataclass(eq=False)
class _Task:
    # None if nobody waits for it.
    ticket: int | None
    plain: Plain
    # When each of the workers that have it now began.
    runners: dict[int, float] = field(default_factory=dict)
    # The workers that had it in vain, and the errors of those that gave one.
    tried: list[int] = field(default_factory=list)
    errors: dict[int, str] = field(default_factory=dict)
    deaths: int = 0
    stalled: bool = False
    # While it is divided: the entrant that each worker has, and the replies so far by entrant.
    shares: dict[int, int] = field(default_factory=dict)
    replies: dict[int, Plain] = field(default_factory=dict)


class Dispatcher:
    """A `Pool`. A worker holds one task at a time, so that none waits behind a long one."""

    def __init__(
        self,
        transport: Transport,
        handler: str,
        warn: Callable[[str], None],
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self._transport = transport
        self._desk = Desk(handler)
        master = own_seat()
        self.roster = Roster(transport.seats, master, transport.remote, warn)
        self._tickets = itertools.count()
        self._open: set[_Task] = set()
        self._waiting: deque[_Task] = deque()
        # Tasks to run again, each with the workers that may.
        self._again: list[tuple[_Task, set[int]]] = []
        self._finished: deque[Done | AdssecError] = deque()
        # By busy worker: its task, or None if that is cancelled; and who lends it a core.
        self._running: dict[int, _Task | None] = {}
        self._lenders: dict[int, list[int]] = {}
        self._durations: defaultdict[object, deque[float]] = defaultdict(lambda: deque(maxlen=99))
        self._overtaken: Counter[int] = Counter()
        # This clock all but stands still while the job is suspended or the master busy elsewhere.
        self._now = now
        self._clock, self._ticked = 0.0, now()
        self._heard = [0.0] * len(transport.seats)
        for worker, seat in enumerate(transport.seats):
            if seat.version != master.version:
                reason = f"it has ADSSEC {seat.version}, and the master {master.version}"
                self.roster.leave_out(worker, reason)

    @property
    def size(self) -> int:
        # With none left, the next task must still be submitted, to be waited for or refused.
        return max(len(self.roster.usable), 1)

    @property
    def hosts(self) -> Sequence[Host]:
        return self.roster.hosts

    @property
    def pending(self) -> int:
        return len(self._open) + len(self._finished)

    def submit(self, task: Plain) -> int:
        ticket = next(self._tickets)
        self._open.add(entry := _Task(ticket, task))
        self._waiting.append(entry)
        self._hand_out()
        if task.get("each_host"):
            served = set(map(self.roster.host, entry.runners))
            for host in (host.name for host in self.hosts if served and host.name not in served):
                self._start(_Task(None, task), set(self.roster.of_host(host)))
        return ticket

    def collect(self, timeout: float) -> Done | None:
        deadline = self._now() + timeout
        while True:
            # Results that are here already go first, or a busy master would poll for each.
            if not self._finished:
                longest = _DESK_SECONDS if self._desk.open_questions else _TICK_SECONDS
                self._listen(min(max(deadline - self._now(), 0), longest))
            if self._finished:
                outcome = self._finished.popleft()
                if isinstance(outcome, AdssecError):
                    raise outcome
                return outcome
            if self._now() >= deadline:
                return None

    def cancel(self) -> None:
        for waiting in (self._open, self._waiting, self._again, self._finished):
            waiting.clear()
        for worker in self._running:
            self._call_off(worker)

    def close(self) -> None:
        self._desk.close()
        self.roster.sum_up()

    def _listen(self, patience: float) -> None:
        for worker, message in self._transport.receive(patience):
            self._hear(worker, message)
        for worker, answer in self._desk.answers():
            self._transport.send(worker, answer)
        self._hand_out()
        if (elapsed := self._now() - self._ticked) >= _TICK_SECONDS:
            self._ticked += elapsed
            self._clock += min(elapsed, 1)
            self._find_silent()
            self._hand_out()
            self._copy_late_tasks()

    def _hand_out(self) -> None:
        if self._again and self.roster.idle:
            self._again = [
                (task, among)
                for task, among in self._again
                if not self._start(task, among & self.roster.usable or None)
            ]
        while self._waiting and self._start(self._waiting[0]):
            self._waiting.popleft()

    def _start(self, task: _Task, among: set[int] | None = None) -> bool:
        plain = task.plain
        if plain.get("divisible") and not (task.runners or task.tried):
            return self._start_divided(task)
        cores = plain.get("cores", 1)
        if not (team := self.roster.take(cores, among)):
            return False
        worker, *self._lenders[worker] = team
        lent = {"cores": self.roster.cores_for(team, cores)} if cores > 1 else {}
        self._give(worker, task, {"task": plain, **lent})
        return True

    def _start_divided(self, task: _Task) -> bool:
        """Only a first try is divided: any other goes whole to one worker."""
        entrants = task.plain["entrants"]
        team = self.roster.take(len(entrants))
        for number, worker in enumerate(team):
            task.shares[worker] = number
            own = entrants[number : number + 1 if worker != team[-1] else None]
            self._give(worker, task, {"task": task.plain | {"entrants": own}})
        return bool(team)

    def _give(self, worker: int, task: _Task, message: Plain) -> None:
        self._running[worker] = task
        task.runners[worker] = self._heard[worker] = self._clock
        self._transport.send(worker, encode(message))

    def _call_off(self, worker: int) -> _Task | None:
        """Take its task from a worker, which stays busy until it replies."""
        if task := self._running.get(worker):
            self._running[worker] = None
            del task.runners[worker]
            if worker not in self.roster.silent:
                self._transport.send(worker, _CANCEL)
        return task

    def _hear(self, worker: int, message: Plain) -> None:
        self._heard[worker] = self._clock
        if worker in self.roster.silent:
            self.roster.welcome_back(worker)
            self._transport.send(worker, _CANCEL)
        if "question" in message:
            self._desk.take(worker, message)
        elif "note" in message:
            self.roster.tell(worker, message["note"])
        elif "alive" not in message and worker in self._running:
            task = self._running.pop(worker)
            for member in (*self._lenders.pop(worker, ()), worker):
                self.roster.release(member)
            if "unfit" in message and self._transport.remote:
                self.roster.leave_out(worker, message["unfit"])
            if task:
                began = task.runners.pop(worker)
                if task in self._open:
                    self._conclude(task, worker, began, message)

    def _conclude(self, task: _Task, worker: int, began: float, reply: Plain) -> None:
        remote = self._transport.remote
        if "died" in reply:
            self._after_death(task, worker, reply["died"])
        elif "unfit" in reply and remote:
            self._try_again(task, worker)
        elif "result" not in reply:
            self._after_error(task, worker, reply)
        elif remote and reply.get("stalled") and not task.stalled and self.size > 1:
            # A program that hangs looks like one on a swamped host. A second try tells which.
            task.stalled = True
            self._try_again(task, worker)
        elif reply := self._whole(task, worker, reply):
            assert task.ticket is not None
            self._durations[task.plain.get("kind")].append(reply["seconds"])
            for loser, since in task.runners.items():
                self._note_overtaken(loser, since < began)
            host = self.roster.host(worker)
            self._end(task, Done(task.ticket, reply["result"], worker, reply["seconds"], host))
            for failed, error in task.errors.items():
                if failed != worker:
                    self._leave_out(failed, error)

    def _whole(self, task: _Task, worker: int, reply: Plain) -> Plain:
        """The reply to the whole task, which is empty until every share has one."""
        if worker not in task.shares:
            return reply
        task.replies[task.shares.pop(worker)] = reply
        if task.shares:
            return {}
        replies = [task.replies[number] for number in sorted(task.replies)]
        runs = [run for each in replies for run in each["result"]["runs"]]
        return {"result": {"runs": runs}, "seconds": sum(each["seconds"] for each in replies)}

    def _end(self, task: _Task, outcome: Done | AdssecError) -> None:
        self._open.remove(task)
        self._finished.append(outcome)
        for worker in list(task.runners):
            self._call_off(worker)

    def _after_death(self, task: _Task, worker: int, cause: str) -> None:
        task.deaths += 1
        if task.deaths < MAX_DEATHS_PER_TASK:
            self._try_again(task, worker)
            return
        message = f"{task.deaths} workers in a row died on one task, the last {cause}"
        self._end(task, AdssecError(f"{message}; if memory is short, use fewer workers"))

    def _after_error(self, task: _Task, worker: int, reply: Plain) -> None:
        """The error is the worker's if another can do the task."""
        error = task.errors[worker] = reply.get("error") or reply["unfit"]
        if not self._transport.remote or reply["final"]:
            self._end(task, AdssecError(error))
        elif len(task.errors) < MAX_ERRORS_PER_TASK and self.roster.usable - task.errors.keys():
            self._try_again(task, worker)
        else:
            first, error = next(iter(task.errors.items()))
            self._end(task, AdssecError(f"{error} ({self.roster.name(first)})"))

    def _try_again(self, task: _Task, worker: int) -> None:
        task.tried.append(worker)
        if worker in task.shares:
            while task.shares:
                if (sharer := task.shares.popitem()[0]) in task.runners:
                    self._call_off(sharer)
        if not task.runners:
            doubted = {each for other in self._open for each in other.errors}
            # A local worker that died is as good as new.
            tried = task.tried if self._transport.remote else ()
            self._again.append((task, self.roster.others_than(tried, doubted)))

    def _leave_out(self, worker: int, reason: str, silent: bool = False) -> None:
        self.roster.leave_out(worker, reason, silent)
        for lender in self._lenders.pop(worker, ()):
            self.roster.release(lender)
        if (task := self._call_off(worker)) and task in self._open:
            self._try_again(task, worker)

    def _find_silent(self) -> None:
        roster = self.roster
        for worker in [w for w in self._running if self._clock - self._heard[w] > SILENCE_SECONDS]:
            if worker in roster.usable:
                self._leave_out(worker, f"it has been silent for {SILENCE_SECONDS:g} s", True)
        hopeful = (self._clock - self._heard[w] < TOTAL_SILENCE_SECONDS for w in roster.silent)
        if self._open and not roster.usable and not any(hopeful):
            worker, reason = next(iter(roster.left_out.items()))
            self.cancel()
            raise WorkersLostError(f"no worker is left; {roster.name(worker)}: {reason}")

    def _copy_late_tasks(self) -> None:
        """Workers with nothing to do run late tasks again, so that a slow one holds nobody up."""
        if not self._transport.remote or not self.roster.idle or self._waiting:
            return
        usual = {kind: statistics.median(times) for kind, times in self._durations.items()}
        late = []
        for task in self._open:
            if task.runners and len(task.runners) - len(task.shares) < _MAX_RUNNERS:
                expected = usual.get(task.plain.get("kind"), _UNKNOWN_KIND_SECONDS)
                patience = task.plain.get("patience") or max(LATE_FACTOR * expected, LATE_SECONDS)
                if (lateness := (self._clock - max(task.runners.values())) / patience) > 1:
                    late.append((lateness, task))
        for lateness, task in sorted(late, key=lambda entry: -entry[0]):
            if not self.roster.idle:
                return
            among = self.roster.others_than([*task.runners, *task.tried], self._overtaken)
            if lateness < _VERY_LATE:
                among &= self.roster.with_a_core_to_spare()
            self._start(task, among)

    def _note_overtaken(self, worker: int, had_a_head_start: bool) -> None:
        if had_a_head_start:
            self._overtaken[worker] += 1
            # The first time may have been a host's first build.
            if self._overtaken[worker] == 2:
                self.roster.tell(worker, "is slow: others finish its tasks first")
