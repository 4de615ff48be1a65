"""Commands on small and noexec file systems, which each test mounts in a namespace of its own."""

import shlex
import subprocess

import pytest

from tests.support import ADSSEC, environment, random_clauses, write_cnf

UNSHARE = ["unshare", "--map-root-user", "--mount"]
EVOLVE = "adssec evolve cnfs --workers 1 --evaluations 2"
COMPARE = "adssec compare cnfs --workers 1 --with m=minisat"
FILL = "cat /dev/zero > disk/filler 2> /dev/null"


@pytest.fixture
def on_disk(tmp_path):
    """Runs a script in a folder with `cnfs/` and the mount `disk/`."""
    mount = [*UNSHARE, "mount", "-t", "tmpfs", "none", tmp_path]
    if subprocess.run(mount, capture_output=True).returncode != 0:
        pytest.skip("this user may not mount a file system")
    (tmp_path / "disk").mkdir()
    for seed in range(3):
        write_cnf(tmp_path / f"cnfs/{seed}.cnf", random_clauses(seed, 120))

    def run(options, script):
        setup = f'adssec() {{ {shlex.join(ADSSEC)} "$@"; }}; mount -t tmpfs -o {options} none disk'
        argv = [*UNSHARE, "sh", "-c", f"{setup}; {script}"]
        done = subprocess.run(
            argv, cwd=tmp_path, env=environment(), capture_output=True, text=True, timeout=400
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


def refusal(done):
    assert done.returncode == 1, done.stdout + done.stderr
    return done.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    "command",
    [
        f"{EVOLVE} --run disk/out",
        f"{COMPARE} --run disk/out",
        "adssec generate tseitin -o disk/out",
        "adssec export -o disk/out/solver",
        "adssec export --source -o disk/out/source",
    ],
)
def test_a_full_disk_is_named(on_disk, command):
    message = refusal(on_disk("size=64k", f"{FILL}; {command}"))
    assert "cannot write in " in message and "disk/out: " in message
    assert "free some space" in message and "resume" not in message and "TMPDIR" not in message


def test_a_run_that_fills_its_disk_can_be_resumed(on_disk):
    script = f"{EVOLVE} --run disk/run; cp -r disk/run moved; adssec resume moved --workers 1"
    done = on_disk("size=128k", script)
    assert "cannot write in disk/run: " in done.stderr and "adssec resume disk/run" in done.stderr
    assert done.returncode == 0 and "report: moved" in done.stdout


@pytest.mark.parametrize("command", [f"{EVOLVE} --run out", "adssec export -o out"])
@pytest.mark.parametrize(("options", "cause"), [("size=64k", "is full"), ("noexec", "noexec")])
def test_an_unfit_temporary_folder_is_named(on_disk, tmp_path, command, options, cause):
    message = refusal(on_disk(options, f"export TMPDIR=$PWD/disk; {command}"))
    assert all(part in message for part in (f"{tmp_path}/disk", cause, "set TMPDIR"))
    assert not (tmp_path / "out").exists()


def test_doctor_finds_a_noexec_temporary_folder(on_disk):
    done = on_disk("noexec", "export TMPDIR=$PWD/disk; adssec doctor")
    assert done.returncode == 1 and "mounted noexec" in done.stdout


def test_a_solver_on_a_noexec_disk_is_explained(on_disk):
    command = "adssec compare cnfs --workers 1 --with adssec:modern --run disk/out"
    assert "disk/out/solvers is mounted noexec" in refusal(on_disk("noexec", command))
