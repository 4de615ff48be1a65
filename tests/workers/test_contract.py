import json
import subprocess
import sys
from functools import cache

import pytest

from tests.support import MPIRUN, environment
from tests.workers.contract import CHECKS

LAUNCHERS = {"local": [], "mpi": [MPIRUN, "-n", "3"]}


@cache
def verdicts(kind):
    command = [*LAUNCHERS[kind], sys.executable, "-m", "tests.workers.contract"]
    done = subprocess.run(command, env=environment(), capture_output=True, text=True, timeout=200)
    assert (done.returncode, done.stderr) == (0, "")
    return json.loads(done.stdout)


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("kind", LAUNCHERS)
def test_contract(kind, check):
    assert verdicts(kind)[check] == "passed"


@pytest.mark.parametrize("kind", LAUNCHERS)
def test_mpi_is_imported_only_under_a_launcher(kind):
    assert verdicts(kind)["imported_mpi"] == (kind == "mpi")
