"""Local search and lookahead as main modes."""

import itertools
import subprocess

import cdclkit  # noqa: F401  (registers dratify's fast checker)
import pytest

from adssec.engine.builtin import EngineVariant
from adssec.engine.engine_build import support_object
from adssec.heuristics.named import engine_space
from adssec.processes.running import Limits
from adssec.resources import SOLVER_TEMPLATES
from adssec.solvers.interface import Case, CounterLimit, Outcome
from adssec.solvers.toolchain import run_compiler
from tests.engine.development import solve
from tests.support import ROOT, is_satisfiable, random_clauses, write_cnf

SPACE = engine_space("modern")
PROBSAT, DDFW = {"local_search": "probsat"}, {"local_search": "ddfw"}
LOOKAHEAD = {"lookahead": True}
SATISFIABLE = random_clauses(1, 3000, 4.05)
UNSATISFIABLE = random_clauses(2, 220, 4.4)


def variant(parts):
    return EngineVariant(SPACE.checked(parts))


@pytest.fixture
def run(tmp_path):
    def run(parts, clauses, ticks=3 * 10**8):
        case = Case(str(write_cnf(tmp_path / f"{len(clauses)}.cnf", clauses)))
        return variant(parts).run(case, Limits(), CounterLimit("ticks", ticks))

    return run


@pytest.fixture
def checked_events(tmp_path):
    return lambda parts, clauses: solve(clauses, tmp_path, proof=True, **parts).counts


@pytest.mark.parametrize("clauses", [SATISFIABLE, random_clauses(1, 500, 18, width=5)])
def test_local_search_finds_models_that_cdcl_does_not(run, clauses):
    assert run({"walk": False}, clauses).outcome == Outcome.LIMIT
    for gene in (PROBSAT, DDFW):
        assert run({"walk": False} | gene, clauses).outcome == Outcome.SAT


@pytest.mark.parametrize("gene", [PROBSAT, DDFW])
def test_cdcl_keeps_its_share(run, gene):
    clauses = random_clauses(1, 150, 4.6)
    alone, shared = run({}, clauses), run(gene | {"local_search_share": 0.75}, clauses)
    assert alone.outcome == shared.outcome == Outcome.UNSAT
    cost = [each.counters["ticks"] / each.counters["conflicts"] for each in (alone, shared)]
    assert 2.5 < cost[1] / cost[0] < 5


def test_each_terminal_of_flip_steers_and_tables_change_nothing(run):
    def conflicts(flip):
        result = run(PROBSAT | {"flip": flip}, SATISFIABLE, 10**9)
        assert result.outcome == Outcome.SAT
        return result.counters["conflicts"], result.counters["decisions"]

    changes = ["0", "0 - makes / 3", "1 / (age + 1)", "breaks / size"]
    assert len({conflicts(f"breaks + {change}") for change in changes}) == len(changes)
    # A formula that reads `age` cannot be tabulated.
    assert conflicts("breaks - makes / 3 + 0 * age") == conflicts("breaks - makes / 3")


@pytest.mark.parametrize("flip", ["1e308 * 10 - 1e308 * 10", "1e308 * 10", "0 - 1e308 * breaks"])
def test_no_flip_formula_stops_the_solver(run, flip):
    assert run(PROBSAT | {"flip": flip}, random_clauses(1, 100, 5)).outcome == Outcome.UNSAT


@pytest.mark.parametrize("clauses", [UNSATISFIABLE, random_clauses(1, 50, 23, width=5)])
def test_lookahead_refutes_random_formulas_sooner(run, clauses):
    ahead = run(LOOKAHEAD, clauses)
    assert ahead.outcome == Outcome.UNSAT
    assert run({}, clauses, 2 * ahead.counters["ticks"]).outcome == Outcome.LIMIT


def test_lookahead_yields_where_its_tree_is_endless(run):
    clauses = random_clauses(1, 3000, 4.4)
    alone, shared = (run(parts, clauses).counters["conflicts"] for parts in ({}, LOOKAHEAD))
    assert shared > 0.7 * alone


def with_definitions(clauses):
    """Adds variables that elimination removes, by splitting some clauses in two."""
    fresh = itertools.count(1 + max(abs(literal) for clause in clauses for literal in clause))
    halves = [([c[0], v], [-v, *c[1:]]) for c, v in zip(clauses[:60], fresh, strict=False)]
    return [*itertools.chain(*halves), *clauses[60:]]


def test_answers_hold_though_inprocessing_removes_variables_meanwhile(checked_events):
    # So little effort leaves the elimination to the rounds during the search.
    eager = {"preprocess_effort": 20, "inprocess_effort": 10, "reduce_interval": 10}
    eager |= {"lookahead_share": 0.5, "local_search_share": 0.1, "walk": False}
    seen = set()
    satisfiable = [random_clauses(seed, 200, 4.2) for seed in (1, 5)]
    cases = [*itertools.product(satisfiable, (PROBSAT, DDFW, LOOKAHEAD))]
    cases += [(random_clauses(seed, 130, 4.6), LOOKAHEAD) for seed in range(4)]
    for clauses, gene in cases:
        events = checked_events(eager | gene, with_definitions(clauses))
        if events.get("inprocess.variables"):
            seen |= events.keys()
    models = {"local_search.probsat_models", "local_search.ddfw_models", "lookahead.models"}
    assert seen >= {*models, "lookahead.refutations"}


def test_lookahead_takes_clauses_of_every_size(checked_events):
    refutations = 0
    for seed in range(10):
        ratios = {2: 0.2, 3: 1.5, 4: 2, 5: 3, 7: 10, 8: 20, 12: 20}
        sizes = [random_clauses(seed + 99 * k, 40, ratio, k) for k, ratio in ratios.items()]
        clauses = list(itertools.chain(*sizes))
        events = checked_events(LOOKAHEAD | {"lookahead_share": 0.99}, clauses)
        assert ("lookahead.models" in events) == is_satisfiable(clauses)
        refutations += events.get("lookahead.refutations", 0)
    assert 0 < refutations < 10


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    target = tmp_path_factory.mktemp("turns") / "driver"
    sources = [ROOT / "tests/engine/turns_driver.cpp", support_object("preprocessor")]
    run_compiler(["-Og", "-I", SOLVER_TEMPLATES, *sources, "-ldl", "-o", target])
    return target


@pytest.mark.parametrize("stop", ["budget", "listener"])
@pytest.mark.parametrize("gene", [PROBSAT, DDFW, LOOKAHEAD])
def test_a_turn_stops_promptly_and_goes_on_where_it_was(driver, gene, stop):
    clauses, expected = (UNSATISFIABLE, 20) if gene is LOOKAHEAD else (SATISFIABLE, 10)
    text = "".join(f"{literal} " for clause in clauses for literal in (*clause, 0))
    plugin = variant(gene | {"preprocess": False, "walk": False}).plugin()
    command = [driver, plugin, stop, "500000"]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    answer, calls, ticks, overrun = map(int, done.stdout.split())
    assert answer == expected
    assert calls > 20
    assert ticks < 3 * 10**8
    assert overrun < 500_000
