import math
import operator

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adssec.heuristics.formula import format_formula, parse_formula
from adssec.heuristics.named import engine_space
from adssec.heuristics.simplify import canonical, simplify, tidied
from tests.heuristics.strategies import SEEDED, formulas

MEANINGS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a / b if b else 1,
    "min": min,
    "max": max,
    "if": lambda test, a, b: a if test > 0 else b,
    "log": lambda a: math.log(abs(a)) if a else 0,
    "sqrt": lambda a: math.sqrt(abs(a)),
}


def value(node, inputs):
    if node.children:
        return MEANINGS[node.symbol](*(value(child, inputs) for child in node.children))
    return inputs.get(node.symbol, node.symbol)


@SEEDED
@given(formulas(("s", "g"), st.sampled_from([0.0, 1.0, 0.3, 7.0])), st.integers(-3, 3))
def test_simplifying_keeps_the_value_and_never_grows(formula, score):
    inputs, simple = {"s": score * 1.1, "g": 2.5}, simplify(formula)
    assert value(simple, inputs) == value(formula, inputs)
    assert simple.size() <= formula.size()


@pytest.mark.parametrize(
    ("bred", "read"),
    [
        ("glue / (glue * glue)", "1 / glue"),
        ("s + g * 2 / size * 3", "s + g / size * 6"),
        ("activity * size / size", "activity"),
        ("min(min(glue, size), glue)", "min(glue, size)"),
        ("max(2, max(glue, 6))", "max(glue, 6)"),
        ("min(max(glue, size), glue)", "min(max(glue, size), glue)"),
    ],
)
def test_a_bred_formula_loses_what_cancels_or_repeats(bred, read):
    formula, inputs = parse_formula(bred, None), {"s": 2, "g": 3, "glue": 5, "size": 7}
    assert format_formula(tidied(formula)) == format_formula(simplify(parse_formula(read, None)))
    inputs["activity"] = 11
    assert value(tidied(formula), inputs) == pytest.approx(value(formula, inputs))


@pytest.mark.parametrize("given", ["s * 0.9995", "s / 1.001"])
def test_a_constant_that_breeding_works_out_is_short_and_a_given_one_stays(given):
    assert format_formula(tidied(parse_formula(f"{given} + sqrt(2)", None))) == f"{given} + 1.41"


def test_a_boost_that_is_the_same_for_every_variable_is_no_change():
    space = engine_space("modern")
    assert canonical(space.checked({"boost": "32"}), space) == space.stock


def test_spellings_of_one_heuristic_share_a_key():
    space = engine_space("minisat")
    spelt = space.checked({"score": "(g * 1 + s) / (3 - 2)", "vivify_glue": 9, "walk": False})
    assert canonical(spelt, space) == space.stock
    active = space.checked({"vivify": True, "vivify_glue": 9})
    assert canonical(active, space) == active


def test_a_formula_without_effect_goes_back_to_stock():
    space = engine_space("modern")
    for mode, kept in {"off": False, "ddfw": False, "probsat": True}.items():
        plain = space.checked({"local_search": mode})
        changed = plain.with_parts({"flip": "breaks"})
        assert canonical(changed, space) == (changed if kept else plain)
        assert canonical(plain, space) == plain
