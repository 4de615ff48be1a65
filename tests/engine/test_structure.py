"""Traits, roles, and the formulas that read them; and a specialist that gives way."""

import itertools
import random
import statistics
import subprocess

import pytest

from adssec.engine.survey import survey_instance
from adssec.evolution.roles import summarise_surveys
from adssec.heuristics.traits import TRAITS
from adssec.loading import load_solver
from adssec.processes.running import Limits
from adssec.solvers.interface import Case, CounterLimit, ExportOptions, Outcome
from adssec.solvers.verification import verify_solver
from tests.engine.formulas import xor_clauses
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


@pytest.mark.parametrize("padding", [0, 300], ids=["scan", "heap"])
def test_a_priority_is_strict_and_the_score_decides_within_it(tmp_path, padding):
    # The last 12 variables take some conflicts to refute, and the others far more.
    top = 170 + padding
    core = [[x + top * (x > 0) - top * (x < 0) for x in c] for c in random_clauses(2, 12, 12)]
    idle = [[v, v + 1, v + 2] for v in range(171, top - 1)]
    case = Case(str(write_cnf(tmp_path / "f.cnf", random_clauses(5, 170, 4.6) + idle + core)))
    last = f"if(place - {(top + 0.5) / (top + 12)}, 1, 0)"
    plain = {"preprocess": False, "vivify": False, "inprocess": False}

    def conflicts(**parts):
        return counters(case, **plain, **parts)["conflicts"]

    assert conflicts(priority=last, initial="1e90 * (1 - index)") < 30
    assert conflicts(priority=f"500 + {last}", initial="0 - 1e90 * index") < 30
    assert conflicts(priority=f"0 - {last}") > 1000
    # With one priority for all, the scores still make a good search.
    assert conflicts(priority="place / 10", initial="1 - index") < 3 * conflicts(
        initial="1 - index"
    )


def unrolled(steps, width=6):
    """Each variable is the XOR of two of the step before. A constant stands in every step."""
    rows = [range(2 + step * width, 2 + (step + 1) * width) for step in range(steps)]
    clauses = [[1], *([x] for x in rows[0]), [rows[-1][0]]]
    for before, row in itertools.pairwise(rows):
        for k, x in enumerate(row):
            clauses += [[-1, *c] for c in xor_clauses([x, before[k - 1], before[k]], 0)]
        # The step's own mark, by which the test knows it after renaming.
        clauses += [[-1, row[0], -row[1], row[2], -row[3], row[4]]] * (row[0] // width)
    return clauses


def test_the_step_follows_time_from_the_first_state_to_the_goal_under_any_numbering(tmp_path):
    for seed in range(3):
        found = surveyed(tmp_path / f"{seed}.cnf", renamed(unrolled(30), seed))
        traits = [dict(zip(TRAITS, row[1:], strict=True)) for row in found["variables"]]
        marked = [each for each in traits if each["degree"] > 4]
        times, steps = [2 ** each["degree"] for each in marked], [each["step"] for each in marked]
        inner = [(t, s) for t, s in zip(times, steps, strict=True) if t < 100]
        assert statistics.correlation(*zip(*inner, strict=True)) > 0.9


@pytest.mark.parametrize(
    ("slot", "usual", "other"),
    [
        ("score", "s + g", "s + 1"),
        ("keep", "0 - glue", "glue"),
        ("phase", "saved", "1"),
        ("restart", "due", "1"),
    ],
)
def test_a_formula_can_read_the_mode(circuit, slot, usual, other):
    def conflicts(formula, **parts):
        parts |= {slot: formula, "mode_interval": 100, "reduce_interval": 20}
        return counters(circuit, **parts, **PLAIN)["conflicts"]

    mixed = f"if(stable, {other}, {usual})"
    assert conflicts(mixed, modes=False) == conflicts(usual, modes=False)
    assert conflicts(mixed) != conflicts(usual)


def test_score_and_keep_read_traits_and_keep_reads_their_means(circuit):
    def conflicts(**parts):
        return counters(circuit, reduce_interval=100, **parts, **PLAIN)["conflicts"]

    assert conflicts(score="s + g * place") != conflicts(score="s + g * min(place + 1, 1)")
    assert conflicts(score="s + g * min(place + 1, 1)") == conflicts()
    # A sum over a long clause would pass 1, and a mean never does.
    assert conflicts(keep="if(place - 1, glue, 0 - glue)") == conflicts(keep="0 - glue")
    assert conflicts(keep="place") != conflicts(keep="0 - place")


def test_the_survey_counts_finite_domains(tmp_path):
    rows = [range(first, first + 4) for first in (1, 5, 9)]
    clauses = [[-a, -b] for row in rows for a, b in itertools.combinations(row, 2)]
    assert surveyed(tmp_path / "f.cnf", [*clauses, *map(list, rows)])["found"]["domains"] == 3
    assert surveyed(tmp_path / "g.cnf", random_clauses(1, 100, 4))["found"]["domains"] == 0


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
