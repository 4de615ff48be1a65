"""The master's rules, on scripted workers and a clock of their own."""

import heapq
import itertools
import random
from dataclasses import replace

import pytest

from adssec.errors import AdssecError
from adssec.workers.batches import run_tasks
from adssec.workers.dispatch import SILENCE_SECONDS, Dispatcher
from adssec.workers.messages import decode
from adssec.workers.pool import WorkersLostError
from adssec.workers.seats import own_seat


def sound(task):
    return task.get("seconds", 1), {"result": task, "seconds": task.get("seconds", 1)}


def slow(task):
    return 1000, sound(task)[1]


def failing(task):
    return 0.01, {"error": "no room", "final": False}


def unfit(task):
    return 0.01, {"unfit": "no compiler"}


def stalling(task):
    return 1, {"result": {"outcome": "timeout"}, "seconds": 1, "stalled": True}


def silent(task):
    return None, None


class Script:
    """Each worker is a function from a task to its seconds and its reply."""

    remote = True

    def __init__(self, **hosts):
        self.workers = [worker for workers in hosts.values() for worker in workers]
        self.seats = [
            replace(own_seat(), host=host, cores=[core])
            for host, workers in hosts.items()
            for core in range(len(workers))
        ]
        self.now, self.events, self.due, self.sent, self.warnings = 0.0, [], {}, [], []
        self.order = itertools.count()
        self.pool = Dispatcher(self, "", self.warnings.append, lambda: self.now)

    def send(self, worker, message):
        if "task" in (message := decode(message)):
            assert worker not in self.due, "a worker got two tasks"
            self.sent.append((worker, message))
            self.plan(worker, *self.workers[worker](message["task"]))
        elif self.due.get(worker) is not None:
            self.plan(worker, 0, {"cancelled": True})

    def plan(self, worker, seconds, reply):
        self.due[worker] = None if seconds is None else next(self.order)
        if seconds is not None:
            heapq.heappush(self.events, (self.now + seconds, self.due[worker], worker, reply))

    def receive(self, timeout):
        self.now += timeout
        arrived = []
        while self.events and self.events[0][0] <= self.now:
            _, number, worker, reply = heapq.heappop(self.events)
            if self.due.get(worker) == number:
                del self.due[worker]
                arrived.append((worker, reply))
        return arrived + [(w, {"alive": True}) for w, due in self.due.items() if due is not None]

    def stage(self, count, **task):
        tasks = ((number, {"number": number, **task}) for number in range(count))
        done = list(run_tasks(self.pool, tasks, lambda: self.now > 900))
        assert sorted(number for number, _ in done) == list(range(count))
        assert all(each.result["number"] == number for number, each in done)
        return [each for _, each in done]


@pytest.mark.parametrize(("bad", "reason"), [(failing, "no room"), (unfit, "no compiler")])
def test_a_bad_host_is_named_and_left_out(bad, reason):
    script = Script(bad=[bad] * 16, good=[sound] * 2)
    assert {done.host for done in script.stage(60)} == {"good"}
    script.pool.close()
    assert script.pool.size == 2 and len(script.warnings) < 8
    assert script.warnings[0].endswith(f" on bad is left out: {reason}")
    assert script.warnings[-1] == "16 of 18 workers were left out: 16 on bad"


def test_an_error_that_every_worker_meets_is_the_tasks():
    script = Script(a=[failing] * 4, b=[failing] * 4)
    with pytest.raises(AdssecError, match=r"no room \(rank 1 on a\)"):
        script.stage(1)
    assert script.pool.size == 8 and not script.warnings


@pytest.mark.parametrize("bad", [unfit, silent])
def test_with_no_worker_left_the_stage_ends_with_the_reason(bad):
    with pytest.raises(WorkersLostError, match="rank 1 on a: "):
        Script(a=[bad] * 2).stage(5)


@pytest.mark.parametrize("laggard", [slow, silent])
@pytest.mark.parametrize("one_host", [False, True])
def test_a_laggard_does_not_hold_up_a_stage(laggard, one_host):
    script = Script(a=[laggard, sound, sound]) if one_host else Script(a=[laggard], b=[sound] * 2)
    script.stage(10)
    assert script.now < 10


def test_tasks_that_are_on_time_or_patient_run_once():
    script = Script(a=[sound] * 4, b=[sound] * 4)
    script.stage(9)
    script.stage(1, seconds=50, patience=60)
    assert len(script.sent) == 10


def test_a_silent_worker_is_left_out_until_it_answers():
    script = Script(a=[silent], b=[sound])
    script.stage(int(2 * SILENCE_SECONDS))
    assert script.pool.size == 1 and "rank 1 on a is left out" in script.warnings[0]
    script.workers[0] = sound
    script.plan(0, 0, sound({"number": "stale"})[1])
    assert {done.host for done in script.stage(6)} == {"a", "b"}


def test_a_run_that_stalls_gets_one_more_try_elsewhere():
    assert Script(a=[stalling], b=[sound]).stage(1)[0].host == "b"
    script = Script(a=[stalling], b=[stalling])
    script.pool.submit({})
    assert script.pool.collect(10).result == {"outcome": "timeout"}
    assert len(script.sent) == 2


def test_a_task_with_threads_gets_the_cores_of_one_host():
    script = Script(a=[sound] * 3, b=[sound] * 2, c=[sound])
    script.stage(4, cores=2)
    assert [message["cores"] for _, message in script.sent] == [[0, 1]] * 4
    assert script.now == pytest.approx(2, abs=0.3)
    assert 5 not in dict(script.sent)


@pytest.mark.parametrize("third", [None, slow, silent, unfit, failing, stalling])
def test_a_divided_task_runs_on_one_host_and_comes_back_whole(third):
    def named(host):
        return lambda task: (
            len(task["entrants"]),
            {"result": {"runs": [f"{e} on {host}" for e in task["entrants"]]}, "seconds": 1},
        )

    script = Script(a=[named("a"), named("a"), third or named("a")], b=[named("b")] * 3)
    script.pool.submit({"divisible": True, "entrants": [1, 2, 3, 4]})
    host = "b" if third else "a"
    assert script.pool.collect(60).result["runs"] == [f"{e} on {host}" for e in (1, 2, 3, 4)]
    assert script.now < (25 if third else 2.5)


def test_a_preparation_reaches_each_host_and_only_the_first_is_waited_for():
    script = Script(a=[sound] * 2, b=[slow] * 2, c=[slow] * 2)
    script.stage(1, each_host=True)
    assert [script.seats[worker].host for worker, _ in script.sent] == ["a", "b", "c"]
    assert script.now < 2 and script.pool.pending == 0


@pytest.mark.parametrize("seed", range(30))
def test_every_task_is_answered_once_whatever_goes_wrong(seed):
    rng = random.Random(seed)

    def moody(task):
        return rng.choices([sound, slow, unfit, silent], [20, 3, 1, 1])[0](task)

    script = Script(a=[moody] * 3, b=[moody, failing], c=[sound, moody])
    for _ in range(4):
        script.stage(rng.randint(1, 20), seconds=rng.uniform(0.1, 3))
        script.pool.submit({})
        script.pool.cancel()
