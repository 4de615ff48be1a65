import os
from pathlib import Path

from tests.support import MPIRUN, adssec


def verdicts(done):
    return dict(line.split()[:2] for line in done.stdout.splitlines())


def test_a_healthy_machine():
    # As in an activated environment: the system's own mpirun may belong to another MPI.
    done = adssec("doctor", PATH=f"{Path(MPIRUN).parent}{os.pathsep}{os.environ['PATH']}")
    assert [verdicts(done)[name] for name in ("compiler", "scratch", "cache", "MPI")] == ["ok"] * 4


def test_missing_mpi_is_only_a_warning(tmp_path):
    done = adssec("doctor", MPI4PY_LIBMPI=str(tmp_path / "libmpi.so"))
    assert verdicts(done)["MPI"] == "warning"
    assert "pip install mpich" in done.stdout


def test_every_problem_is_listed(tmp_path):
    (tmp_path / "file").touch()
    broken = {"CXX": "no-such-compiler", "ADSSEC_CACHE": str(tmp_path / "file" / "cache")}
    done = adssec("doctor", check=False, PATH=str(tmp_path), **broken)
    assert done.returncode == 1
    found = verdicts(done)
    assert (found["compiler"], found["cache"], found["unpackers"]) == (
        "FAILED",
        "FAILED",
        "warning",
    )
