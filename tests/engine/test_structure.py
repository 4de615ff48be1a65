"""Traits, roles, and the formulas that read them; and a specialist that gives way."""

import itertools
import random
import subprocess

import pytest

from adssec.evolution.roles import summarise_surveys
from adssec.heuristics.traits import TRAITS
from adssec.solvers.interface import Case, CounterLimit, ExportOptions, Outcome
from adssec.solvers.loading import load_solver
from adssec.solvers.processes import Limits
from adssec.solvers.survey import survey_instance
from adssec.solvers.verification import verify_solver
from tests.support import random_clauses, write_cnf

SOLVER = load_solver("modern")
PLAIN = {"lucky": False, "sweep": False}


def surveyed(path, clauses):
    return survey_instance(Case(str(write_cnf(path, clauses))), Limits())


def counters(case, limit=None, **parts):
    result = SOLVER.compile(SOLVER.space.checked(parts)).run(case, Limits(), limit)
    return result.counters | {"outcome": result.outcome}


def with_gates(seed, inputs):
    """Random 3-SAT in which each clause reads its literals through a gate of its own."""
    clauses = []
    for gate, (a, b, c) in enumerate(random_clauses(seed, inputs, 5), inputs + 1):
        clauses += [[-gate, a, b], [gate, -a], [gate, -b], [gate, c]]
    return clauses


def renamed(clauses, seed):
    draws, count = random.Random(seed), max(abs(x) for clause in clauses for x in clause)
    names = dict(enumerate(draws.sample(range(1, count + 1), count), 1))
    clauses = [[names[x] if x > 0 else -names[-x] for x in clause] for clause in clauses]
    return draws.sample(clauses, len(clauses))


def test_each_trait_has_its_stated_value(tmp_path):
    conjunction = [[-3, 1], [-3, 2], [3, -1, -2], [3]]
    choice = [[-a, -b] for a, b in itertools.combinations((4, 5, 6, 7), 2)] + [[1, 4, 5, 6, 7]]
    parity = [[8, 9, 10], [8, -9, -10], [-8, 9, -10], [-8, -9, 10]]
    found = surveyed(tmp_path / "f.cnf", conjunction + choice + parity)
    assert found["traits"] == list(TRAITS)
    traits = [{}, *(dict(zip(TRAITS, row[1:], strict=True)) for row in found["variables"])]
    shape = {"degree": 2, "sign": -0.5, "binary_pos": 0, "binary_neg": 0.75, "ternary": 0}
    assert traits[4].items() >= (shape | {"width": 2.32, "place": 0.4, "reach": 1}).items()
    assert (traits[2]["rank"], traits[2]["reach"], traits[2]["fanout"]) == (0.05, 0.5, 1)
    assert [each["gate"] for each in traits[1:4]] == [0, 0, 1]
    assert traits[3]["height"] > traits[2]["height"] == 0
    assert [each["choice"] for each in traits[4:]] == [1] * 4 + [0] * 3
    assert [each["parity"] for each in traits[4:]] == [0] * 4 + [1] * 3


def test_a_lucky_model_does_not_hide_which_variables_are_kept(tmp_path):
    clauses = [[abs(first), *rest] for first, *rest in random_clauses(1, 100, 5)]
    assert counters(Case(str(write_cnf(tmp_path / "f.cnf", clauses))))["decisions"] == 0
    assert sum(kept for kept, *_ in surveyed(tmp_path / "f.cnf", clauses)["variables"]) > 50


def test_roles_survive_renaming_and_carry_to_a_larger_formula(tmp_path):
    def first_role(*formulas):
        surveys = [surveyed(tmp_path / f"{n}.cnf", each) for n, each in enumerate(formulas)]
        return summarise_surveys(surveys)["roles"][0]

    small = [with_gates(seed, 60) for seed in (1, 2)]
    role = first_role(*small)
    assert first_role(*(renamed(each, 3) for each in small)) == role
    assert min(role["share"], 1 - role["share"]) == pytest.approx(1 / 6, abs=0.02)

    # The role's variables, or the others, are the inputs: sparing the gates stops all elimination.
    case = Case(str(write_cnf(tmp_path / "large.cnf", renamed(with_gates(4, 120), 5))))
    gates = role["test"] if role["share"] > 0.5 else f"0 - ({role['test']})"
    usual, spared = counters(case, **PLAIN), counters(case, protect=gates, **PLAIN)
    everything = counters(case, protect="1", **PLAIN)
    assert spared["conflicts"] == everything["conflicts"] != usual["conflicts"]


@pytest.fixture(scope="module")
def circuit(tmp_path_factory):
    return Case(str(write_cnf(tmp_path_factory.mktemp("structure") / "f.cnf", with_gates(1, 130))))


def test_a_boost_outlasts_the_scores_of_others(tmp_path):
    # The last three variables refute the formula at once, and the others only slowly.
    cube = [[a * 171, b * 172, c * 173] for a, b, c in itertools.product((1, -1), repeat=3)]
    case = Case(str(write_cnf(tmp_path / "f.cnf", random_clauses(5, 170, 4.6) + cube)))

    def conflicts(boost):
        return counters(case, boost=boost, preprocess=False, vivify=False)["conflicts"]

    assert conflicts("3") == conflicts("0 - 2") > 1000
    assert conflicts("if(place - 0.985, 5, 0)") < 10
    assert conflicts("if(place - 0.985, 505, 500)") < 10


def test_reading_a_trait_costs_ticks_but_changes_no_search(circuit):
    usual = counters(circuit)
    reading = counters(circuit, phase="if(gate + reach + 1, saved, 0)")
    assert reading["conflicts"] == usual["conflicts"]
    assert reading["ticks"] > usual["ticks"]


HOPELESS = {"score": "0 - i", "restart": "1", "vivify": False}
GIVING_WAY = HOPELESS | {"give_way": True, "patience": 2.0, "stock_share": 0.5}


def test_giving_way_bounds_the_worst_case(tmp_path):
    case = Case(str(write_cnf(tmp_path / "f.cnf", random_clauses(5, 170, 4.6))))
    bound = CounterLimit("ticks", round(2.5 * counters(case)["ticks"] + 2e6))
    assert counters(case, bound, **HOPELESS)["outcome"] == Outcome.LIMIT
    assert counters(case, bound, **GIVING_WAY)["outcome"] == Outcome.UNSAT
    low = CounterLimit("ticks", 5_000_000)
    assert counters(case, low, **GIVING_WAY)["ticks"] == pytest.approx(low.value, rel=0.05)


def test_an_export_that_gives_way_proves_its_answers_and_counts_as_in_training(tmp_path):
    parts = GIVING_WAY | {"boost": "degree", "protect": "sign"}
    SOLVER.export(SOLVER.space.checked(parts), tmp_path / "solver", ExportOptions())
    for ratio, status in ((4.0, 10), (4.8, 20)):
        formula = write_cnf(tmp_path / "f.cnf", random_clauses(7, 150, ratio))
        done = subprocess.run([tmp_path / "solver", formula], capture_output=True, text=True)
        assert done.returncode == status
        assert f"c ticks {counters(Case(str(formula)), **parts)['ticks']}\n" in done.stdout
        verify_solver(tmp_path / "solver", [Case(str(formula))])
