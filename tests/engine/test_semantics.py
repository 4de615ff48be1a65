"""What formulas mean, seen through pairs of heuristics that must, or must not, search alike."""

import pytest

from adssec.heuristics.simplify import canonical
from adssec.loading import load_solver
from adssec.processes.running import Limits
from adssec.solvers.interface import Case, CounterLimit, Outcome
from tests.support import random_clauses, write_cnf

SOLVER = load_solver("minisat")
NAN = "(1e308 * 10 - 1e308 * 10)"


@pytest.fixture(scope="module", params=[170, 420], ids=["scan", "heap"])
def search(request, tmp_path_factory):
    clauses = random_clauses(5, request.param, 4.6 if request.param < 300 else 9)
    case = Case(str(write_cnf(tmp_path_factory.mktemp("semantics") / "f.cnf", clauses)))

    def run(score="s + g", **parts):
        variant = SOLVER.compile(SOLVER.space.checked({"score": score, **parts}))
        result = variant.run(case, Limits(), CounterLimit("decisions", 3000))
        assert result.outcome in (Outcome.UNSAT, Outcome.LIMIT)
        return result.counters["conflicts"], result.counters["conflict_literals"]

    return run


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("s + g * (i / 0)", "s + g"),
        (NAN, "s"),
        (f"if(i - 50, {NAN}, s + g)", "if(i - 50, s, s + g)"),
        ("1e308 * 10", "1.7976931348623157e308"),
        ("s + g * if(f - 0.94, 1, 7)", "s + g"),
        ("if(i - 1, s + g, h2 + g)", "s + g"),
        ("s + g * if(E - U, 7, 1)", "s + g"),
        ("s + g * if(level - depth, 7, 1) * if(glue - size, 7, 1)", "s + g"),
        ("s + g * if(hits - span, 7, 1) * if(age - i, 7, 1)", "s + g"),
    ],
)
def test_formulas_with_one_meaning(search, first, second):
    assert search(first) == search(second)


@pytest.mark.parametrize("terminal", ["U", "E", "level", "size", "glue", "age", "hits", "pos"])
def test_each_terminal_carries_information(search, terminal):
    assert search(f"s + g * ({terminal} + 1)") != search()


def test_each_slot_steers_the_search(search):
    changes = [{"initial": "weight"}, {"restart": "0"}, {"keep": "size"}, {"phase": "pos - neg"}]
    assert len({search(), *(search(**change) for change in changes)}) == 5


def test_the_increment_stays_finite_when_it_adds_to_no_score(search):
    # With this decay g would overflow after 1,024 conflicts, and the condition would be NaN.
    wiping = search("s + 1", decay=0.5, rescale_unread=True)
    assert search("if(g - g + 1, s + 1, 0)", decay=0.5) == wiping


def test_a_falling_score_is_repaired_in_the_heap(search):
    # Sifting upwards alone would leave these variables on top, as if nothing had changed.
    assert search("0 - i", initial="index") != search("s", initial="index")


def test_an_unread_increment_wipes_no_scores(search):
    # With this decay g passes 1e100 every 333 conflicts.
    assert search("s + 1", decay=0.5) == search("s + 1", decay=0.99)
    assert search("s + 1", decay=0.5, rescale_unread=True) != search("s + 1", decay=0.5)


def test_an_inactive_parameter_changes_no_counter(tmp_path):
    solver = load_solver("modern")
    case = Case(str(write_cnf(tmp_path / "f.cnf", random_clauses(5, 170, 4.6))))

    def counters(heuristic):
        return solver.compile(heuristic).run(case, Limits()).counters

    for off in ({"polarity": "fixed"}, {"preprocess": False, "modes": False, "vivify": False}):
        plain = solver.space.checked(off)
        inactive = [
            p for p in solver.space.parameters.values() if not p.is_active(plain.parameters)
        ]
        changed = plain.with_parts({p.name: other_value(p) for p in inactive})
        assert len(changed.changes_from(plain)) == len(inactive) > 4
        assert counters(changed) == counters(plain) == counters(canonical(changed, solver.space))


def other_value(parameter):
    if isinstance(parameter.default, bool):
        return not parameter.default
    bound = parameter.low if parameter.default == parameter.high else parameter.high
    return parameter.choices[-1] if parameter.choices else type(parameter.default)(bound)
