"""Answers, models and proofs while the model changes the heuristic."""

import random
import re
import subprocess

import cdclkit  # noqa: F401
import dratify
import pytest

from adssec.continuous.exporting import export_store
from adssec.engine.builtin import EngineVariant
from adssec.engine.choosing import STOCK, Model
from adssec.errors import AdssecError
from adssec.evaluation.replay import replay
from adssec.instances.generators import miter
from adssec.processes.running import Limits
from adssec.solvers.interface import Case, ExportOptions
from tests.continuous.stores import CANDIDATES, rotating_model, store_with
from tests.support import adssec, is_satisfiable, random_clauses, satisfies, write_cnf

# The miter loses variables during the search, and the last is large enough for a heap.
FORMULAS = [
    *(random_clauses(seed, 170) for seed in range(4)),
    miter(random.Random(1), a_bits=5, b_bits=5),
    random_clauses(1, 320, ratio=7),
]


def switches_in(output):
    return re.findall(r"^c heuristic (\w+) from conflict", output, re.MULTILINE)


def replayed(model, path, **way):
    task = {"model": model.to_plain(), "case": {"path": str(path)}, "proof": False}
    return replay(task | {"ticks": 10**10, "cpu_seconds": 60, "memory_mb": None} | way)


@pytest.mark.parametrize("first", [STOCK, *CANDIDATES])
def test_answers_models_and_proofs_hold_across_switches(tmp_path, first):
    store = store_with(tmp_path / "store", rotating_model(first, 8 * (first == "eager")))
    answers_after_switches = set()
    for clauses in FORMULAS:
        path, proof = write_cnf(tmp_path / "a.cnf", clauses), tmp_path / "proof"
        done = adssec("solve", store, path, proof, check=False)
        assert done.returncode == (10 if is_satisfiable(clauses) else 20) and not done.stderr
        if done.returncode == 10:
            assert satisfies(done.stdout, clauses)
        else:
            assert dratify.check_proof(dratify.parse_dimacs(path.read_text()), proof.read_text()).ok
        if switches_in(done.stdout):
            answers_after_switches.add(done.returncode)
    assert answers_after_switches == {10, 20}


def test_a_switch_waits_for_its_dynamic_feature_and_changes_the_search(tmp_path):
    path = write_cnf(tmp_path / "a.cnf", FORMULAS[-1])
    rule = {"feature": "conflicts", "threshold": 600, "low": STOCK, "high": "counting"}
    switched = replayed(Model(CANDIDATES, STOCK, {STOCK: rule}), path)
    assert 600 < switched["progress"]["conflicts"] < 1200
    assert switched["run"]["conflicts"] != replayed(Model(), path)["run"]["conflicts"]
    # What `learn` tries is what the model then does.
    detour = replayed(Model(CANDIDATES), path, first=STOCK, detour=[601, "counting"])
    assert detour["run"]["ticks"] == switched["run"]["ticks"]


@pytest.mark.parametrize("name", ["boosted", "looking"])
def test_a_candidate_costs_what_it_did_in_the_search(tmp_path, name):
    path = write_cnf(tmp_path / "a.cnf", FORMULAS[-1])
    trained = EngineVariant(CANDIDATES[name]).run(Case(str(path)), Limits())
    assert replayed(Model(CANDIDATES, name), path)["run"]["ticks"] == trained.counters["ticks"]


def test_an_unfamiliar_formula_goes_to_the_stock_solver(tmp_path):
    boxes = [{"binary": [0.5, 1.0]}, {"ternary": [0.5, 1.0], "clauses_per_variable": [-0.1, 5.0]}]
    model = Model(CANDIDATES, "plain", familiar=boxes)
    for clauses, name in ((FORMULAS[0], "plain"), (FORMULAS[-1], STOCK)):
        path = write_cnf(tmp_path / "a.cnf", clauses)
        found = replayed(model, path)
        assert model.first_choice(found["shape"]) == name
        assert found["run"]["ticks"] == replayed(model, path, first=name)["run"]["ticks"]


def test_a_hopeless_choice_gives_way_to_the_stock_solver(tmp_path):
    path = write_cnf(tmp_path / "a.cnf", FORMULAS[-1])
    hopeless = {"bad": CANDIDATES["plain"].with_parts({"score": "0 - i", "keep": "size"})}
    limit = 6 * replayed(Model(), path)["run"]["ticks"]
    assert replayed(Model(hopeless, "bad"), path, ticks=limit)["run"]["outcome"] == "limit"
    patient = Model(hopeless, "bad", patience={"bad": 1})
    assert replayed(patient, path, ticks=limit)["run"]["outcome"] == "unsat"


def test_the_export_needs_no_store_and_answers_as_solve_does(tmp_path):
    first = {"feature": "variables", "threshold": 200, "low": "walking", "high": "boosted"}
    store = store_with(tmp_path / "store", Model(CANDIDATES, first, rotating_model(STOCK).switches))
    adssec("export", store, "-o", tmp_path / "solver")
    done = adssec("export", store, "-o", store / "model.json", check=False)
    assert "would replace the input" in done.stderr
    with pytest.raises(AdssecError, match="leave out --library"):
        export_store(store, tmp_path / "solver.a", ExportOptions("library"))
    paths = [write_cnf(tmp_path / f"{n}.cnf", FORMULAS[n]) for n in (0, -1)]
    expected = [adssec("solve", store, path, check=False) for path in paths]
    store.rename(tmp_path / "gone")
    for path, name, solved in zip(paths, ("walking", "boosted"), expected, strict=True):
        done = subprocess.run([tmp_path / "solver", path], capture_output=True, text=True, env={})
        assert (done.returncode, done.stdout) == (solved.returncode, solved.stdout)
        assert done.stdout.startswith(f"c heuristic {name}\n")
    assert switches_in(expected[1].stdout)
