import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from adssec.errors import AdssecError
from adssec.workers.launch import is_worker_rank, run_with_pool
from adssec.workers.launchers import find_launcher
from adssec.workers.stopping import StopRequest
from tests.support import environment
from tests.workers.handlers import HANDLER

STEP = {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "2"}


@pytest.mark.parametrize(
    ("variables", "rank"),
    [
        ({"SLURM_PROCID": "0", "SLURM_NTASKS": "32"}, None),
        ({"PMI_RANK": "0", "PMI_SIZE": "1"}, None),
        ({"PMI_PORT": "a:1", "PMI_ID": "2"}, 2),
        (STEP, 0),
        ({**STEP, "PMI_RANK": "5", "PMI_SIZE": "8"}, 5),
        ({"OMPI_COMM_WORLD_RANK": "1", "OMPI_COMM_WORLD_SIZE": "2"}, 1),
        ({"PMIX_RANK": "3"}, 3),
    ],
)
def test_launchers_are_told_from_the_environment(monkeypatch, variables, rank):
    monkeypatch.setattr(os, "environ", variables)
    launcher = find_launcher()
    assert (launcher and launcher.rank) == rank
    assert is_worker_rank() == bool(rank)


SHELL = {**STEP, "SLURM_PTY_PORT": "1", "PMI_RANK": "0", "PMI_SIZE": "2", "SLURM_TASK_PID": "1"}


@pytest.mark.parametrize(
    ("variables", "has_terminal", "rank"),
    [
        (SHELL, True, None),
        ({**SHELL, "PMI_RANK": "1"}, False, 1),
        ({**SHELL, "PMI_RANK": "1", "MPI_LOCALNRANKS": "2"}, True, 1),
        ({**SHELL, "SLURM_TASK_PID": "self"}, True, 0),
    ],
)
def test_a_slurm_shell_is_told_from_the_steps_that_it_starts(variables, has_terminal, rank):
    code = f"""
import os
from adssec.workers.launchers import find_launcher
os.environ["SLURM_TASK_PID"] = os.environ["SLURM_TASK_PID"].replace("self", str(os.getpid()))
if {has_terminal}:
    os.open(os.ttyname(os.openpty()[1]), os.O_RDWR)
print(find_launcher() and find_launcher().rank)
"""
    argv, env = [sys.executable, "-c", code], environment(**variables)
    assert subprocess.check_output(argv, env=env, start_new_session=True) == f"{rank}\n".encode()


def run_one(task, handler=HANDLER):
    def master(pool):
        pool.submit(task)
        return pool.collect(60).result

    return run_with_pool(handler, master, workers=1)


def test_a_task_is_run_again_when_its_worker_dies(tmp_path):
    task = {"die_unless": str(tmp_path / "mark"), "once": True}
    assert run_one(task) == task


def test_a_task_that_kills_every_worker_is_given_up(tmp_path):
    with pytest.raises(AdssecError, match=r"3 workers in a row died .* by signal 9"):
        run_one({"die_unless": str(tmp_path / "mark"), "once": False})


def test_a_handler_that_cannot_be_imported_is_named():
    with pytest.raises(AdssecError, match="no_such_module"):
        run_one({}, "no_such_module:handle")


def test_zero_workers_are_refused():
    with pytest.raises(AdssecError, match="at least 1"):
        run_with_pool(HANDLER, print, workers=0)


def test_only_a_deliberate_second_ctrl_c_interrupts(monkeypatch):
    before = signal.getsignal(signal.SIGINT)
    monkeypatch.setattr(time, "monotonic", lambda: 100)
    with StopRequest() as stop:
        assert stop.signal_name is None
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        monkeypatch.setattr(time, "monotonic", lambda: 102)
        signal.raise_signal(signal.SIGTERM)
        assert stop.signal_name == "SIGINT"
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is before


def test_a_stop_request_in_another_thread_changes_nothing():
    seen = []

    def enter():
        with StopRequest():
            seen.append(signal.getsignal(signal.SIGTERM))

    thread = threading.Thread(target=enter)
    thread.start()
    thread.join()
    assert seen == [signal.getsignal(signal.SIGTERM)]
