"""The techniques that write no DRAT give way to a proof, and say so."""

import subprocess

import cdclkit  # noqa: F401  (registers dratify's fast checker)
import dratify
import pytest

from adssec.heuristics.named import engine_space
from adssec.solvers.engine_build import development_program
from adssec.solvers.engine_source import heuristic_header
from tests.engine.formulas import pigeons, xor_clauses
from tests.support import write_cnf

ODD_CHARGE = [([1, 2, 3], 1), ([1, 4, 5], 0), ([2, 4, 6], 0), ([3, 5, 6], 0)]
REFUTED = {
    "symmetry": pigeons(6, 5),
    "cardinality": pigeons(6, 5),
    "xors": [clause for equation in ODD_CHARGE for clause in xor_clauses(*equation)],
}


@pytest.mark.parametrize("gene", REFUTED)
def test_a_proof_turns_the_technique_off(gene, tmp_path):
    header = heuristic_header({"Evolved": engine_space("modern").stock})
    formula, proof = write_cnf(tmp_path / "f.cnf", REFUTED[gene]), tmp_path / "proof"
    command = [development_program(header, checked=True), f"--{gene}=true", "--sweep=false"]
    plain, proved = (
        subprocess.run([*command, formula, *more], capture_output=True, text=True)
        for more in ([], [proof])
    )
    notice = f"c {gene} is off, since it cannot write a DRAT proof\n"
    assert plain.returncode == proved.returncode == 20
    assert f"c {gene}." in plain.stdout and notice not in plain.stdout
    assert f"c {gene}." not in proved.stdout and proved.stdout.count(notice) == 1
    assert dratify.check_proof(dratify.parse_dimacs(formula.read_text()), proof.read_text()).ok
