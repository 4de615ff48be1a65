"""The development build, with its assertions: answers against PySAT, and proofs against dratify."""

import itertools
import os
import random
import subprocess

import cdclkit  # noqa: F401  (registers dratify's fast checker)
import dratify
import pytest

from adssec.engine.builtin import EngineVariant
from adssec.engine.engine_build import development_program
from adssec.engine.engine_source import heuristic_header
from adssec.heuristics.named import engine_space
from tests.heuristics.strategies import random_heuristic
from tests.support import is_satisfiable, random_clauses, satisfies, write_cnf

SPACE = engine_space("modern")
RANDOM_HEURISTICS = int(os.environ.get("ADSSEC_TEST_HEURISTICS", "40"))
# Short intervals, so that every technique gets its turn on a small formula.
EAGER = {"reduce_interval": 20, "mode_interval": 100, "rephase_interval": 50, "walk_effort": 1}
EAGER |= {"stable_interval": 32, "vivify_effort": 1, "store_share": 0.05}
EAGER |= {"inprocess_effort": 10, "longest_jump": 1, "reorder_interval": 100}


@pytest.fixture(scope="module")
def program():
    return development_program(heuristic_header({"Evolved": SPACE.stock}), checked=True)


def mixed_clauses(seed):
    """Short and long clauses; on odd seeds, enough variables for the engine to use its heap."""
    rng = random.Random(seed)
    clauses = random_clauses(seed, 50, rng.uniform(2.2, 2.9))
    clauses += random_clauses(seed + 1, 50, 4, width=4) + random_clauses(seed + 2, 50, 0.1, width=2)
    if seed % 2:
        easy = random_clauses(seed, 330, 3, width=5)
        clauses += [[v + 45 if v > 0 else v - 45 for v in clause] for clause in easy]
    return clauses


def check(program, heuristic, clauses, folder):
    """Returns the number of conflicts."""
    formula, proof = write_cnf(folder / "f.cnf", clauses), folder / "proof"
    plugin = f"--heuristic={EngineVariant(heuristic).plugin()}"
    done = subprocess.run([program, plugin, formula, proof], capture_output=True, text=True)
    assert done.returncode == (10 if is_satisfiable(clauses) else 20), (heuristic, done.stderr)
    if done.returncode == 10:
        assert satisfies(done.stdout, clauses)
    else:
        assert dratify.check_proof(dratify.parse_dimacs(formula.read_text()), proof.read_text()).ok
    return int(done.stdout.partition("c conflicts ")[2].split()[0])


def test_random_heuristics_change_no_answer(program, tmp_path):
    answers = set()
    for seed in range(RANDOM_HEURISTICS):
        heuristic = random_heuristic(seed).with_parts(EAGER if seed % 3 else {})
        for clauses in (mixed_clauses(2 * seed), random_clauses(seed, 60)):
            check(program, heuristic, clauses, tmp_path)
            answers.add(is_satisfiable(clauses))
    assert answers == {True, False}


def covering_rows(choices):
    """Settings among which each pair of values of two parameters occurs, both in effect."""
    rng = random.Random(0)

    def pairs(row):
        values = SPACE.stock.parameters | row
        active = [item for item in row.items() if SPACE.parameters[item[0]].is_active(values)]
        return set(itertools.combinations(active, 2))

    rows = [{name: rng.choice(values) for name, values in choices.items()} for _ in range(1500)]
    candidates = [(row, pairs(row)) for row in rows]
    missing = set().union(*(covered for _, covered in candidates))
    while missing:
        row, covered = max(candidates, key=lambda candidate: len(candidate[1] & missing))
        missing -= covered
        yield row


def test_proofs_verify_with_switches_in_pairs(program, tmp_path):
    choices = {
        name: parameter.choices or (True, False)
        for name, parameter in SPACE.parameters.items()
        if isinstance(parameter.default, bool | str)
    }
    for seed, row in enumerate(covering_rows(choices)):
        clauses = random_clauses(seed, 28, 11.5, width=4) + random_clauses(seed, 10, 0.1, width=2)
        check(program, SPACE.checked(EAGER | row), clauses, tmp_path)
        check(program, SPACE.checked(EAGER | row), mixed_clauses(seed), tmp_path)


def test_proofs_verify_with_every_technique_on(program, tmp_path):
    switches = {name: True for name, p in SPACE.parameters.items() if isinstance(p.default, bool)}
    # Lookahead would leave the others no conflicts to work on.
    heuristic = SPACE.checked(EAGER | switches | {"growth": 8, "lookahead": False})
    padding = [[v + 200 if v > 0 else v - 200 for v in c] for c in random_clauses(0, 400, 12, 5)]
    for clauses in (random_clauses(1, 150, 4.5), random_clauses(2, 130, 4.6) + padding):
        assert check(program, heuristic, clauses, tmp_path) > 500


@pytest.mark.parametrize("score", ["s * s + 2", "0 - s - g", "1e308 * 1e308", "0"])
def test_the_solver_stays_complete_when_it_always_restarts_and_forgets(program, tmp_path, score):
    parts = {"score": score, "restart": "1", "keep": "size", "reduce_interval": 10}
    parts |= {"reduce_share": 1, "core_glue": 0, "tier_glue": 0, "reuse_trail": False}
    assert check(program, SPACE.checked(parts), random_clauses(3, 30, 11, 4), tmp_path) > 20


def test_options_can_be_set_at_run_time_and_techniques_are_counted(program, tmp_path):
    formula = write_cnf(tmp_path / "f.cnf", random_clauses(1, 150, 4.5))

    def output(*words):
        done = subprocess.run([program, *words, formula], capture_output=True, text=True)
        return done.stdout + done.stderr

    parts = {"restarts": "luby", "reduce_interval": 50, "shrink": False}
    spelt = output("--restarts=luby", "--reduce_interval=50", "--shrink=false")
    assert spelt == output(f"--heuristic={EngineVariant(SPACE.checked(parts)).plugin()}")
    assert "c reduce.clauses " in spelt and "c shrink.literals " not in spelt
    assert "c shrink.literals " in output()
    assert "not one of: luby geometric" in output("--restarts=lubby")
    assert "range" in output("--decay=2")
    assert SPACE.parameters["probe"].help in output("--help")
