"""Real runs under mpirun, in which some ranks have other tools, files or speeds than the master."""

import os
import shutil
import socket
import subprocess
import sys

import pytest

from adssec.workers import seats
from adssec.workers.launch import run_with_pool
from tests.runs.jobs import family, journal
from tests.solvers.walkthrough import connect_example, edit
from tests.support import MPIRUN, environment

EVOLVE = ["evolve", "cnfs", "--run", "run"]
# A host with a name of its own, on which the test's folder is empty.
ELSEWHERE = ["unshare", "--mount", "--uts", "sh", "-c"]
ELSEWHERE += ['hostname far && mount -t tmpfs none "$PWD" && cd "$PWD" && exec "$@"', "sh"]
AS_ROOT = ["unshare", "--map-root-user"]
# The command line, less a comparison's plots, which take seconds.
PROGRAM = [
    sys.executable,
    "-c",
    "import sys, types; from adssec.cli.main import main\n"
    "sys.modules['adssec.comparisons.files'] = types.SimpleNamespace(write_results=lambda *_: 0)\n"
    "sys.exit(main())",
]


def mpirun(folder, words, *prefixes, program=PROGRAM):
    """The master, and a worker for each prefix of the command."""
    ranks = [word for prefix in ([], *prefixes) for word in (":", *prefix, *program, *words)]
    argv = [*AS_ROOT * (ELSEWHERE in prefixes), MPIRUN, *map(str, ranks[1:])]
    done = subprocess.run(
        argv,
        cwd=folder,
        env=environment(),
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def script(path, body):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def with_compiler(folder, first):
    """A prefix for a rank whose g++ does this first. It shares the others' cache."""
    script(folder / "g++", f'{first}\nexec {shutil.which("g++")} "$@"')
    return ["env", f"PATH={folder}:{os.environ['PATH']}"]


@pytest.fixture
def elsewhere(tmp_path):
    probe = [*AS_ROOT, *ELSEWHERE, "true"]
    if subprocess.run(probe, cwd=tmp_path, capture_output=True).returncode != 0:
        pytest.skip("this user may not make namespaces")
    return ELSEWHERE


def test_ranks_that_fail_at_once_or_later_or_miscompile_judge_nobody(tmp_path):
    family(tmp_path / "cnfs", 5)
    fail = "echo no cc1plus >&2; exit 1"
    plugin = 'case "$*" in *plugin.cpp*) {};; esac'.format
    prefixes = [
        with_compiler(tmp_path / "now", fail),
        with_compiler(tmp_path / "later", plugin(f"mkdir {tmp_path}/used || {{ {fail}; }}")),
        with_compiler(tmp_path / "wrong", plugin("sed -i 's/\\bin\\.s\\b/0/' heuristic.hpp")),
    ]
    done = mpirun(tmp_path, [*EVOLVE, "--evaluations", 12], *prefixes, [])
    assert done.returncode == 0, done.stderr
    lines = {line.split()[2]: line for line in done.stderr.splitlines() if "is left out" in line}
    assert all(f"on {socket.gethostname()} " in line for line in lines.values())
    assert "no cc1plus" in lines["1"] and "no cc1plus" in lines["2"] and "is right" in lines["3"]
    evaluations = journal(tmp_path / "run", "evaluation")
    assert "compile-error" not in {record["status"] for record in evaluations}
    assert {record["worker"] for record in evaluations} <= {1, 3}


def test_a_run_whose_only_rank_is_unfit_says_so_and_is_kept(tmp_path):
    family(tmp_path / "cnfs", 5)
    done = mpirun(tmp_path, EVOLVE, ["env", "CXX=no-such-compiler"])
    assert done.returncode == 1 and (tmp_path / "run/run.json").exists()
    assert "no worker is left; rank 1 on " in done.stderr and "no-such-compiler" in done.stderr


def test_a_host_gets_the_instances_and_programs_that_it_lacks(tmp_path, elsewhere):
    family(tmp_path / "cnfs", 4)
    script(tmp_path / "mine", 'exec minisat "$1"')
    words = ["compare", "cnfs", "--with", "minisat", "--with", "./mine", "--run", "run"]
    done = mpirun(tmp_path, words, elsewhere, [], elsewhere)
    assert done.returncode == 0 and "left out" not in done.stderr, done.stderr
    runs = journal(tmp_path / "run", "run")
    assert len(runs) == 8 and all(run["outcome"] in ("sat", "unsat") for run in runs)
    assert len({run["host"] for run in runs}) == 2
    assert len({(run["instance"], run["host"]) for run in runs}) == 4


def test_a_host_gets_the_tree_of_a_users_solver(tmp_path, elsewhere):
    edit(description := connect_example(tmp_path), '"-O2"', '"-O0"')
    family(tmp_path / "cnfs", 5, variables=60)
    done = mpirun(tmp_path, [*EVOLVE, "--solver", description, "--evaluations", 2], elsewhere)
    assert done.returncode == 0 and "left out" not in done.stderr, done.stderr
    assert journal(tmp_path / "run", "session")[0]["hosts"] == {"far": 1}
    assert "adssec-scratch" not in (tmp_path / "run/journal.jsonl").read_text()


def test_a_file_that_was_sent_is_named_by_the_masters_path(tmp_path, elsewhere):
    (family(tmp_path / "cnfs", 4) / "f2.cnf").write_text("p cnf 2 1\n1 x 0\n")
    done = mpirun(tmp_path, EVOLVE, elsewhere)
    assert done.stderr.startswith(f"adssec: {tmp_path}/cnfs/f2.cnf")


def test_a_host_on_which_a_command_cannot_work_is_left_out(tmp_path, elsewhere):
    family(tmp_path / "cnfs", 3)
    script(tmp_path / "wrapper", f'exec {script(tmp_path / "inner", "exit 20")} "$1"')
    done = mpirun(tmp_path, ["compare", "cnfs", "--with=./wrapper", "--run=run"], elsewhere, [])
    assert "rank 1 on far is left out" in done.stderr and "inner" in done.stderr
    assert [run["outcome"] for run in journal(tmp_path / "run", "run")] == ["unsat"] * 3


def test_ranks_that_are_bound_to_one_core_lend_it_to_a_run_with_threads(tmp_path):
    if len(cores := seats.own_cores()) < 2:
        pytest.skip("this needs two cores")
    family(tmp_path / "cnfs", 1)
    script(tmp_path / "two", '[ "$(nproc)" -ge 2 ] && exit 20')
    words = ["compare", "cnfs", "--with=./two", "--threads=2", "--run=run"]
    mpirun(tmp_path, words, *(["taskset", "-c", core] for core in cores[:2]))
    assert [run["outcome"] for run in journal(tmp_path / "run", "run")] == ["unsat"]
    done = mpirun(tmp_path, words, [], program=["taskset", "-c", cores[0], *PROGRAM])
    assert done.returncode == 1 and "the job is bound to 1 core" in done.stderr


@pytest.mark.parametrize(
    ("words", "text"),
    [
        (["evolve", "--tiem", "1h"], "unknown option"),
        (["evolve", "--help"], "usage:"),
        (["compare", "a.cnf", "--with", "a='"], "cannot split"),
    ],
)
def test_the_master_speaks_for_all(tmp_path, words, text):
    done = mpirun(tmp_path, words, [], [])
    assert (done.stdout + done.stderr).count(text) == 1
    assert done.returncode == ("--help" not in words)


def test_a_callers_own_messages_are_left_alone(tmp_path):
    caller = """
from mpi4py import MPI
from adssec.workers.launch import run_with_pool
world = MPI.COMM_WORLD
early = world.isend("mine", 1 - world.rank)
run_with_pool("tests.workers.handlers:handle", lambda pool: (pool.submit({}), pool.collect(60)))
print(world.recv())
early.wait()
"""
    assert mpirun(tmp_path, ["-c", caller], [], program=[sys.executable]).stdout.count("mine") == 2


def test_the_memory_limit_follows_the_allocation(tmp_path):
    family(tmp_path / "cnfs", 5)
    granted = ["env", "SLURM_JOB_ID=1", "SLURM_MEM_PER_CPU=30", "SLURM_CPUS_ON_NODE=4"]
    script(tmp_path / "greedy", f"exec {sys.executable} -c 'bytearray(b\"x\") * 2**27'")
    done = mpirun(tmp_path, ["compare", "cnfs/f0.cnf", "--with=./greedy", "--run=run"], granted)
    assert "leaves 60 MB" in done.stderr
    assert [run["outcome"] for run in journal(tmp_path / "run", "run")] == ["memory"]


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("0::/job/step", "job/memory.max"),
        ("4:memory:/job/step", "memory/job/memory.limit_in_bytes"),
    ],
)
def test_the_limit_of_a_control_group_above_ours_is_found(tmp_path, line, file):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(f"{300 * 2**20}\n")
    (tmp_path / "memory.max").write_text("max\n")
    (tmp_path / "membership").write_text(f"1:cpu:/\n{line}\n")
    assert list(seats._cgroup_mb(tmp_path / "membership", tmp_path)) == [300]


@pytest.mark.parametrize(
    ("line", "files"),
    [
        ("0::/job/step", {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000"}),
        (
            "3:cpu,cpuacct:/job",
            {
                "cpu,cpuacct/job/cpu.cfs_quota_us": "100000",
                "cpu,cpuacct/job/cpu.cfs_period_us": "50000",
                "cpu,cpuacct/cpu.cfs_quota_us": "-1",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
            },
        ),
    ],
)
def test_a_quota_of_cpu_time_counts_as_whole_cores(tmp_path, line, files):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    (tmp_path / "membership").write_text(f"5:cpuset:/job\n{line}\n")
    assert list(seats._cgroup_cores(tmp_path / "membership", tmp_path)) == [2]


@pytest.mark.parametrize(
    "job",
    [
        {"SLURM_JOB_ID": "7", "SLURM_CPUS_ON_NODE": "1", "SLURM_JOB_CPUS_PER_NODE": "64"},
        {"SLURM_JOB_ID": "7", "SLURM_JOB_CPUS_PER_NODE": "1(x2),64"},
        {"PBS_JOBID": "7", "NCPUS": "1"},
    ],
)
def test_a_job_that_is_not_bound_gets_a_worker_for_each_granted_core(monkeypatch, job):
    for name, value in job.items():
        monkeypatch.setenv(name, value)
    assert run_with_pool("tests.workers.handlers:handle", lambda pool: pool.size) == 1
