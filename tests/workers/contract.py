"""What every pool promises. As a program, this runs the checks and prints each one's verdict."""

import json
import os
import sys
import tempfile
import traceback
from pathlib import Path

from adssec.errors import AdssecError
from adssec.processes.guard import STOP_SIGNALS
from adssec.workers.launch import run_with_pool
from tests.workers.handlers import HANDLER
from tests.workers.watching import is_gone, running_solver, wait_until

PATIENCE = 30


def started(pool, note):
    # Waiting tasks are handed out while the master collects.
    wait_until(lambda: note.exists() or pool.collect(0))
    return running_solver(note)


def error_of(pool, task):
    pool.submit(task)
    try:
        pool.collect(PATIENCE)
    except AdssecError as error:
        return str(error)
    raise AssertionError("no error")


def check_every_task_returns_once_under_its_ticket(pool, folder):
    tasks = {pool.submit({"number": n}): {"number": n} for n in range(200)}
    assert (pool.size, pool.pending) == (2, 200)
    finished = [pool.collect(PATIENCE) for _ in tasks]
    assert {done.ticket: done.result for done in finished} == tasks
    assert {done.worker for done in finished} == {0, 1}
    assert pool.collect(0) is None


def check_large_and_odd_values_travel(pool, folder):
    task = {"text": "é\n\0\udcff" * 100_000, "numbers": [0.1, 2**70, float("inf"), None]}
    pool.submit(task)
    assert pool.collect(PATIENCE).result == task


def check_the_time_of_a_task_is_reported(pool, folder):
    pool.submit({"sleep": 0.05})
    assert pool.collect(PATIENCE).seconds >= 0.05


def check_no_task_waits_behind_a_long_one(pool, folder):
    pool.submit({"solve": str(folder / "note")})
    quick = [pool.submit({}) for _ in range(5)]
    assert [pool.collect(PATIENCE).ticket for _ in quick] == quick
    assert pool.collect(0.02) is None
    assert pool.pending == 1


def check_errors_arrive_and_the_pool_goes_on(pool, folder):
    assert error_of(pool, {"refuse": "cannot read a.cnf"}).startswith("cannot read a.cnf")
    assert "ZeroDivisionError" in error_of(pool, {"divide_by": 0})
    assert pool.pending == 0
    pool.submit({"divide_by": 2})
    assert pool.collect(PATIENCE).result == {"quotient": 0.5}


def check_cancel_stops_programs_and_drops_tasks(pool, folder):
    for name in "abc":
        pool.submit({"solve": str(folder / name)})
    solvers = [started(pool, folder / name).solver for name in "ab"]
    pool.cancel()
    assert pool.pending == 0
    wait_until(lambda: all(map(is_gone, solvers)))
    ticket = pool.submit({"solve": str(folder / "d"), "seconds": "0"})
    done = pool.collect(PATIENCE)
    assert (done.ticket, done.result) == (ticket, {"ended": "exit"})
    assert not (folder / "c").exists()


def check_workers_ignore_stop_signals(pool, folder):
    pool.submit({"solve": str(folder / "note"), "seconds": "0.2"})
    worker = started(pool, folder / "note").worker
    for number in STOP_SIGNALS:
        os.kill(worker, number)
    assert pool.collect(PATIENCE).result == {"ended": "exit"}
    assert not is_gone(worker)


def check_workers_stay_small(pool, folder):
    pool.submit({"modules": True})
    assert not {"deap", "numpy", "pandas"} & set(pool.collect(PATIENCE).result["modules"])


CHECKS = {name: check for name, check in globals().items() if name.startswith("check_")}


def verdict(check, pool):
    with tempfile.TemporaryDirectory() as folder:
        try:
            check(pool, Path(folder))
        except Exception:
            return traceback.format_exc()
        finally:
            pool.cancel()
    return "passed"


def master(pool):
    return {name: verdict(check, pool) for name, check in CHECKS.items()}


if __name__ == "__main__" and (verdicts := run_with_pool(HANDLER, master, workers=2)):
    print(json.dumps({**verdicts, "imported_mpi": "mpi4py" in sys.modules}))
