"""Kills, stops and resumes."""

import json
import os
import random
import resource
import shutil
import signal
import time

import pytest

from adssec.records import is_child
from tests.runs.jobs import family, individuals, journal, start
from tests.support import MPIRUN, adssec
from tests.workers.watching import wait_until


def evaluations(run):
    return len(journal(run, "evaluation"))


def wait_for_more(job, run, more=1):
    count = evaluations(run)
    wait_until(lambda: evaluations(run) >= count + more or job.poll() is not None, 200)


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_run_killed_at_random_moments_ends_as_an_unbroken_one(tmp_path, preset):
    cnfs, whole, broken = family(tmp_path / "cnfs", 8), tmp_path / "whole", tmp_path / "broken"
    (tmp_path / "c.toml").write_text("population = 6\nevaluations = 30\nseed = 7\n")
    words = [cnfs, "--preset", preset, "--config", tmp_path / "c.toml", "--workers", 1]
    adssec("evolve", *words, "--run", whole)

    rng = random.Random(preset)
    job = start("evolve", *words, "--run", broken)
    wait_until((broken / "run.json").exists)
    for kill in range(4):
        if kill:
            wait_for_more(job, broken, rng.randint(1, 6))
        time.sleep(rng.uniform(0, 0.1))
        job.kill()
        job.communicate()
        with (broken / "journal.jsonl").open("a") as torn:
            torn.write('{"type":"evaluation","id":'[: rng.randint(0, 25)])
        job = start("resume", broken, "--workers", 1)
    output, _ = job.communicate(timeout=400)
    assert job.returncode == 0, output
    assert individuals(broken) == individuals(whole)
    assert journal(broken, "result")[0]["winner"] == journal(whole, "result")[0]["winner"]


@pytest.fixture
def running(tmp_path):
    run = tmp_path / "place/run"
    job = start("evolve", family(tmp_path / "place/cnfs", 8), "--time", "1h", "--run", run)
    wait_for_more(job, run, 2)
    yield job, run
    with job:
        job.kill()


def test_signals_stop_cleanly_and_a_live_run_can_be_read_but_not_written(running, tmp_path):
    job, run = running
    assert "another process is writing" in adssec("resume", run, check=False).stderr
    assert json.loads(adssec("analyze", run, "--json").stdout)["state"] == "running"
    adssec("export", run, "--source", "-o", tmp_path / "source")
    assert (tmp_path / "source/heuristic.hpp").is_file()
    for number in (signal.SIGTERM, signal.SIGUSR1, signal.SIGINT):
        if job.poll() is not None:
            job = start("resume", run)
            wait_for_more(job, run)
        job.send_signal(number)
        output, _ = job.communicate(timeout=60)
        assert job.returncode == os.EX_TEMPFAIL
        assert output.endswith(f"stopped by {number.name}; continue with: adssec resume {run}\n")


def test_a_stop_before_the_search_keeps_the_run(tmp_path):
    run = tmp_path / "run"
    job = start("evolve", family(tmp_path / "cnfs", 8), "--evaluations", 1, "--run", run)
    wait_until((run / "run.json").exists)
    job.send_signal(signal.SIGUSR1)
    assert job.communicate(timeout=60)[0].endswith(f"continue with: adssec resume {run}\n")
    assert not journal(run, "training")
    assert "report: " in adssec("resume", run).stdout


def test_a_moved_run_resumes_under_mpi_survives_a_killed_launcher_and_extends(running, tmp_path):
    job, run = running
    job.kill()
    job.communicate()
    run = shutil.move(run.parent, tmp_path / "moved") / "run"
    job = start("resume", run, launcher=[MPIRUN, "-n", "4"])
    wait_for_more(job, run, 3)
    job.kill()
    job.communicate(timeout=60)
    kept = journal(run, "evaluation")
    assert json.loads(adssec("analyze", run, "--json").stdout)["state"] == "stopped"

    children = sum(map(is_child, kept))
    adssec("resume", run, "--evaluations", children + 1, "--workers", 1)
    assert "give a larger number" in adssec("resume", run, "--evaluations", 1, check=False).stderr
    adssec("resume", run, "--evaluations", children + 3)
    records = journal(run, "evaluation")
    assert records[: len(kept)] == kept
    assert len({r["id"] for r in records if is_child(r)}) == children + 3
    assert [record["workers"] for record in journal(run, "session")][1:3] == [3, 1]
    assert len(journal(run, "result")) == 2


def test_a_changed_or_missing_instance_is_named(running):
    job, run = running
    job.kill()
    job.communicate()
    cnfs = run.parent / "cnfs"
    (cnfs / "f3.cnf").write_text("p cnf 1 1\n1 0\n")
    assert (
        f"changed since the run began: {cnfs}/f3.cnf" in adssec("resume", run, check=False).stderr
    )
    (cnfs / "f3.cnf").unlink()
    assert "f3.cnf" in adssec("resume", run, check=False).stderr


def test_a_full_disk_gives_a_clear_error_and_a_resumable_run(running):
    job, run = running
    # A limit on the master's file size fails its writes, in mid-line, as a full disk does.
    room = (run / "journal.jsonl").stat().st_size + 3000
    resource.prlimit(job.pid, resource.RLIMIT_FSIZE, (room, room))
    output, _ = job.communicate(timeout=200)
    assert job.returncode == 1
    assert "cannot write" in output.splitlines()[-1]
    assert "Traceback" not in output
    count = evaluations(run)
    job = start("resume", run)
    wait_for_more(job, run)
    job.terminate()
    job.communicate()
    assert evaluations(run) > count
