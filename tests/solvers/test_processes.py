import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from adssec.errors import AdssecError
from adssec.processes import running as processes
from adssec.processes.running import Limits, run_process
from tests.workers.watching import is_gone, wait_until


def shell(script, cwd=None, **limits):
    return run_process(["sh", "-c", script], Limits(**limits), cwd)


def python(code, **limits):
    return run_process([sys.executable, "-S", "-c", code], Limits(**limits))


def test_status_output_folder_and_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("PMI_RANK", "3")
    monkeypatch.setenv("KEPT", "é")
    script = 'echo "$PMI_RANK$KEPT$ADDED"; pwd >&2; exit 10'
    done = run_process(["sh", "-c", script], cwd=tmp_path, env={"ADDED": "!"})
    assert (done.ended, done.code, done.stdout, done.stderr) == (
        "exit",
        10,
        "é!\n",
        f"{tmp_path}\n",
    )


def test_a_missing_program_is_named():
    with pytest.raises(AdssecError, match="cannot start no-such-solver: No such file"):
        run_process(["no-such-solver"])


@pytest.mark.parametrize("number", [signal.SIGSEGV, signal.SIGKILL, signal.SIGTERM])
def test_a_crash_is_a_signal(number):
    done = shell(f"kill -{number:d} $$", memory_mb=500, cpu_seconds=5)
    assert (done.ended, done.code) == ("signal", number)


@pytest.mark.parametrize("wrapper", ["{}", "timeout 50 sh -c '{}'; true"])
def test_cpu_time_is_limited_to_a_fraction_of_a_second(wrapper):
    done = shell(wrapper.format("while :; do :; done"), cpu_seconds=0.1)
    assert done.ended == "timeout"
    assert 0.1 < done.cpu_seconds < 0.9


def test_waiting_counts_against_the_wall_clock_only():
    assert shell("sleep 0.2", cpu_seconds=0.1).ended == "exit"
    assert shell("sleep 50", wall_seconds=0.05).ended == "timeout"


def test_memory_is_measured_and_limited():
    assert 60 < python("b'x' * 60 * 2**20", memory_mb=200).peak_memory_mb < 100
    hog = "import time; kept = b'x' * 60 * 2**20; time.sleep(50)"
    done = python(hog, memory_mb=40)
    assert (done.ended, done.code) == ("memory", signal.SIGKILL)


def test_a_failed_allocation_is_no_crash():
    assert shell("echo 'what():  std::bad_alloc' >&2; kill -ABRT $$").ended == "memory"


def test_children_end_with_the_program():
    child = int(shell("sleep 50 & echo $!").stdout)
    wait_until(lambda: is_gone(child))


def test_large_output_is_whole_and_endless_output_keeps_both_ends(monkeypatch):
    assert len(shell("head -c 20000000 /dev/zero").stdout) == 20_000_000
    monkeypatch.setattr(processes, "MAX_STDOUT_BYTES", 10_000)
    output = shell("echo first; head -c 1000000 /dev/zero; echo last").stdout
    assert output.startswith("first") and output.endswith("last\n") and len(output) < 15_000


@pytest.mark.parametrize(
    ("victim", "number"),
    [(0, signal.SIGTERM), (1, signal.SIGUSR1), (1, signal.SIGKILL)],
    ids=["program", "guard", "guard killed"],
)
def test_a_run_disturbed_from_outside_starts_again(tmp_path, victim, number):
    script = "[ -e pids ] && exit 20; sleep 0.05; echo $$ $PPID > new; mv new pids; exec sleep 50"
    with ThreadPoolExecutor() as threads:
        future = threads.submit(shell, script, tmp_path)
        wait_until((tmp_path / "pids").exists)
        pids = [int(word) for word in (tmp_path / "pids").read_text().split()]
        os.kill(pids[victim], number)
        assert (future.result().ended, future.result().code) == ("exit", 20)
    wait_until(lambda: is_gone(pids[0]))


def test_threads_run_programs_side_by_side(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with ThreadPoolExecutor() as threads:
        reader = threads.submit(shell, "cat pipe", tmp_path, wall_seconds=30)
        shell("echo met > pipe", tmp_path, wall_seconds=30)
    assert reader.result().stdout == "met\n"
