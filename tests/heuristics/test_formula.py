import contextlib
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adssec.errors import AdssecError
from adssec.heuristics.formula import Node, format_formula, parse_formula
from adssec.heuristics.primitives import PAPER_TERMINALS
from adssec.heuristics.trees import from_tree, to_tree
from tests.heuristics.strategies import SEEDED, formulas

FORMULAS = formulas(PAPER_TERMINALS, st.floats(allow_nan=False, allow_infinity=False))


@SEEDED
@given(FORMULAS)
def test_text_and_deap_trees_give_the_formula_back(formula):
    assert parse_formula(format_formula(formula), PAPER_TERMINALS) == formula
    assert from_tree(to_tree(formula)) == formula


@SEEDED
@given(st.text('sigUE h2+-*/(),.e019minax_é\0\n;{}"', max_size=14) | st.text(max_size=8))
def test_any_text_is_refused_or_becomes_plain_arithmetic(text):
    with contextlib.suppress(AdssecError):
        printed = format_formula(parse_formula(text, PAPER_TERMINALS))
        assert re.fullmatch(r"[\w +\-*/(),.]+", printed, re.ASCII)


def test_precedence_and_left_association():
    s, i, g = map(Node, "sig")
    assert parse_formula("s - i - g", "sig") == Node("-", (Node("-", (s, i)), g))
    assert parse_formula("s + i * g", "sig") == Node("+", (s, Node("*", (i, g))))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("s +", "found the end"),
        ("s g", "expected an operator"),
        ("sqr(s)", "did you mean 'sqrt'"),
        ("min(s)", "takes 2"),
        ("1e999", "too large"),
        ("(" * 5000 + "s", "too large"),
        ("s" + "+s" * 5000, "too large"),
        ('s; system("x")', "expected an operator"),
    ],
    ids=lambda text: text[:12],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(AdssecError, match=message):
        parse_formula(text, PAPER_TERMINALS)
