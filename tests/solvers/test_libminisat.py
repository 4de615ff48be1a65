import gzip
import re
import shlex
import subprocess

import pytest

from adssec.errors import AdssecError
from adssec.outside.libminisat import LibMinisat
from adssec.processes.running import Limits
from adssec.solvers.interface import Case, ExportOptions
from tests.support import random_clauses, satisfies, write_cnf


@pytest.fixture(scope="module")
def solver():
    return LibMinisat()


def test_the_stock_formula_searches_as_the_minisat_program(solver, tmp_path):
    variant = solver.compile(solver.space.stock)
    most_conflicts = 0
    for seed in range(4):
        path = write_cnf(tmp_path / f"{seed}.cnf", random_clauses(seed, variables=175))
        output = subprocess.run(["minisat", path], capture_output=True, text=True).stdout
        rows = re.findall(
            r"^(decisions|conflicts|conflict literals) *: (\d+)", output, re.MULTILINE
        )
        expected = {name.replace(" ", "_"): int(value) for name, value in rows}
        assert variant.run(Case(str(path)), Limits()).counters == expected
        most_conflicts = max(most_conflicts, expected["conflicts"])
    assert 0.95 ** -min(most_conflicts, 9000) > 1e100, "no run was long enough to rescale"


def test_the_export_reads_standard_input_and_refuses_a_proof(solver, tmp_path):
    binary = tmp_path / "solver"
    solver.export(solver.space.stock, binary, ExportOptions())
    cut_off = gzip.compress(b"p cnf 4 3\n1 0\n-1 -2 0\n")
    done = subprocess.run([binary], input=cut_off, capture_output=True)
    assert done.returncode == 1 and b"cut off" in done.stderr
    done = subprocess.run([binary, "--accept-truncated"], input=cut_off, capture_output=True)
    assert done.returncode == 10 and satisfies(done.stdout.decode(), [[1], [-2], [4, -4]])
    done = subprocess.run([binary, "-", tmp_path / "proof"], input=b"0", capture_output=True)
    assert done.returncode == 1 and b"no proofs" in done.stderr


def test_the_source_builds_by_its_own_command(solver, tmp_path):
    solver.export(solver.space.stock, tmp_path, ExportOptions("source"))
    command = shlex.split((tmp_path / "README.md").read_text().splitlines()[-1])
    subprocess.run([*command, "-O0", "-w"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "solver"], input=b"p cnf 1 2 \n1 0 -1 0").returncode == 20


def test_a_missing_library_says_how_to_install_it(tmp_path):
    with pytest.raises(AdssecError, match="apt install minisat"):
        LibMinisat(f"libminisat:{tmp_path}")
