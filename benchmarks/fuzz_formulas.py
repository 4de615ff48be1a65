"""Fuzz the formula parser: any text is refused with a message, or survives a round trip."""

import argparse
import random
import time

from adssec.errors import AdssecError
from adssec.evolution.grammar import Grammar
from adssec.heuristics.cpp import c_expression
from adssec.heuristics.formula import format_formula, parse_formula
from adssec.heuristics.primitives import ARITY, SLOTS
from adssec.heuristics.simplify import simplify

TERMINALS = tuple(SLOTS["score"].terminals)
PIECES = [
    *TERMINALS,
    *ARITY,
    *'()(),.-e 019"\\;\0\n',
    "1e308",
    "1e-400",
    "nan",
    "inf",
    "\u0663",
    "(" * 200,
]


def mutated_text() -> str:
    text = format_formula(Grammar(tuple(ARITY), TERMINALS).formula(random.randint(1, 5)))
    for _ in range(random.randint(0, 4)):
        start = random.randint(0, len(text))
        piece = random.choice([random.choice(PIECES), "", chr(random.randrange(0x3000))])
        text = text[:start] + piece + text[start + random.randint(0, 3) :]
    return text


def is_accepted(text: str) -> bool:
    try:
        tree = parse_formula(text, TERMINALS)
    except AdssecError as error:
        assert "\n" not in str(error), text
        return False
    for form in (tree, simplify(tree)):
        assert parse_formula(format_formula(form), TERMINALS) == form, text
        assert not set(c_expression(form)) & set('"\\;#{}\n'), text
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    random.seed(options.seed)
    deadline, tried, accepted = time.monotonic() + options.seconds, 0, 0
    while time.monotonic() < deadline:
        tried, accepted = tried + 1, accepted + is_accepted(mutated_text())
    print(f"{tried} texts, {accepted} accepted, no fault")


if __name__ == "__main__":
    main()
