"""However a job ends, it ends, says why, and leaves no process or scratch folder behind."""

import json
import os
import signal
import socket
import subprocess
import sys

import pytest

from tests.support import MPIRUN, environment
from tests.workers.watching import is_gone, running_solver, status, wait_until

LAUNCHERS = {"local": [], "mpi": [MPIRUN, "-n"]}


@pytest.fixture
def start(tmp_path):
    jobs = []

    def start_job(kind, task, workers=1, **variables):
        launcher = LAUNCHERS[kind] and [*LAUNCHERS[kind], str(workers + 1)]
        job = subprocess.Popen(
            [*launcher, sys.executable, "-m", "tests.workers.job", json.dumps(task), str(workers)],
            cwd=tmp_path,
            env=environment(TMPDIR=str(tmp_path), **variables),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )
        jobs.append(job)
        return job

    yield start_job
    for job in jobs:
        job.kill()
        job.wait()


def output_of(job):
    return job.communicate(timeout=45)[0]


def assert_nothing_is_left(folder, running):
    master = int((folder / "master").read_text())
    wait_until(lambda: all(map(is_gone, [running.solver, running.guard, running.worker, master])))
    wait_until(lambda: not list(folder.glob("adssec-scratch-*")))


@pytest.mark.parametrize(
    ("kind", "victim"),
    [("local", "master"), *(("mpi", name) for name in ("master", "rank", "mpirun", "daemon"))],
)
def test_nothing_survives_kill_9(start, tmp_path, kind, victim):
    job = start(kind, {"solve": "note"})
    running = running_solver(tmp_path / "note")
    assert running.scratch.parent == tmp_path and running.scratch.is_dir()
    pids = {
        "master": int((tmp_path / "master").read_text()),
        "rank": running.worker,
        "mpirun": job.pid,
        "daemon": int(status(running.worker)[1]),
    }
    os.kill(pids[victim], signal.SIGKILL)
    output_of(job)
    assert job.returncode != 0
    assert_nothing_is_left(tmp_path, running)


def test_a_killed_local_worker_leaves_nothing_and_its_task_runs_again(start, tmp_path):
    job = start("local", {"solve": "note"})
    first = running_solver(tmp_path / "note")
    (tmp_path / "note").unlink()
    os.kill(first.worker, signal.SIGKILL)
    second = running_solver(tmp_path / "note")
    wait_until(lambda: is_gone(first.solver) and not first.scratch.exists())
    job.terminate()
    assert output_of(job) == ""
    assert_nothing_is_left(tmp_path, second)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
@pytest.mark.parametrize("kind", LAUNCHERS)
def test_a_stop_signal_ends_the_job_cleanly(start, tmp_path, kind, number):
    job = start(kind, {"solve": "note"})
    running = running_solver(tmp_path / "note")
    os.killpg(job.pid, number)
    output = output_of(job)
    assert "Traceback" not in output and "BAD TERMINATION" not in output
    assert job.returncode == 75
    assert_nothing_is_left(tmp_path, running)


def test_an_error_in_a_rank_is_one_line_with_its_place(start):
    job = start("mpi", {"refuse": "cannot read a.cnf"})
    assert output_of(job) == f"error: cannot read a.cnf (rank 1 on {socket.gethostname()})\n"
    assert job.returncode == 1


def test_a_silent_rank_ends_the_job(start, tmp_path):
    job = start("mpi", {"solve": "note"}, IMPATIENT="1")
    running = running_solver(tmp_path / "note")
    os.kill(running.worker, signal.SIGSTOP)
    assert f"no worker is left; rank 1 on {socket.gethostname()}: it has been silent" in output_of(
        job
    )
    assert job.returncode != 0
    assert_nothing_is_left(tmp_path, running)


@pytest.mark.parametrize("kind", LAUNCHERS)
def test_the_task_of_a_frozen_worker_goes_to_another(start, tmp_path, kind):
    job = start(kind, {"solve": "note", "seconds": "1"}, workers=2, IMPATIENT="1")
    running = running_solver(tmp_path / "note")
    os.kill(running.worker, signal.SIGSTOP)
    assert "1 of 2 workers were left out" in output_of(job)
    assert job.returncode == 0
    assert_nothing_is_left(tmp_path, running)


def test_a_busy_rank_is_not_silent(start):
    job = start("mpi", {"sleep": 3.2}, IMPATIENT="1")
    assert (output_of(job), job.returncode) == ("", 0)


def test_a_launcher_that_the_library_does_not_know_is_named(start, tmp_path):
    job = start("local", {}, SLURM_PROCID="0", SLURM_STEP_NUM_TASKS="4")
    assert "srun started 4 ranks, but the MPI library, MPICH" in output_of(job)
    assert not (tmp_path / "master").exists()


def test_the_launcher_of_another_mpi_is_named(start):
    job = start("local", {}, OMPI_COMM_WORLD_RANK="0", OMPI_COMM_WORLD_SIZE="4")
    output = output_of(job)
    assert "Open MPI's mpirun started 4 ranks" in output and "belongs to another MPI" in output


def test_a_missing_library_is_named(start, tmp_path):
    job = start("mpi", {}, MPI4PY_LIBMPI=str(tmp_path / "libmpi.so"))
    assert "error: no MPI library on" in output_of(job)
    assert job.returncode != 0
