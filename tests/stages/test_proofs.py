"""`evolve --proofs`."""

import subprocess

import pytest

import adssec
from adssec.engine.builtin import EngineVariant
from adssec.heuristics.named import engine_space
from adssec.processes.running import Limits
from adssec.solvers.interface import Case, CounterLimit, Outcome
from tests.engine.formulas import pigeons, scrambled
from tests.runs.jobs import journal
from tests.support import random_clauses, write_cnf


def run(parts, path, proof):
    variant = EngineVariant(engine_space("modern").checked(parts))
    return variant.run(Case(str(path), proof=proof), Limits(), CounterLimit("ticks", 2 * 10**8))


def test_a_proof_costs_ticks_but_leaves_the_search_as_it_is(tmp_path):
    path = write_cnf(tmp_path / "f.cnf", random_clauses(1, 150, 4.6))
    plain, proved = (run({}, path, proof).counters for proof in (False, True))
    assert plain["conflicts"] == proved["conflicts"]
    assert 1.01 < proved["ticks"] / plain["ticks"] < 1.5


def test_a_gene_that_cannot_prove_gets_no_credit(tmp_path):
    path = write_cnf(tmp_path / "f.cnf", scrambled(pigeons(13, 12)))
    outcomes = [run({"cardinality": True}, path, proof).outcome for proof in (False, True)]
    assert outcomes == [Outcome.UNSAT, Outcome.LIMIT]


def test_the_winner_keeps_its_gain_when_it_writes_a_proof(tmp_path):
    for count in range(9, 16):
        write_cnf(tmp_path / f"{count}.cnf", scrambled(pigeons(count, 7), count))
    settings = {"evaluations": 4, "workers": 1, "group": ".+", "proofs": True}
    found = adssec.evolve(sorted(tmp_path.glob("*.cnf")), run=tmp_path / "run", **settings)
    assert found.best.parameters["symmetry"]
    tried = [record["changes"] for record in journal(tmp_path / "run", "evaluation")]
    assert not any("cardinality" in changes for changes in tried)
    command = [found.solver, tmp_path / "15.cnf", tmp_path / "proof"]
    assert "c conflicts 0\n" in subprocess.run(command, capture_output=True, text=True).stdout


def test_a_solver_that_writes_no_proof_is_refused(tmp_path):
    path = write_cnf(tmp_path / "f.cnf", pigeons(3, 2))
    with pytest.raises(adssec.AdssecError, match="--proofs needs a built-in template"):
        adssec.evolve([path], run=tmp_path / "run", solver="libminisat", proofs=True)
