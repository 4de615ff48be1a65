"""The formulas of outside solvers as C: the score, a description's own slots, and their header."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from adssec.heuristics.cpp import c_expression
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.primitives import HALVINGS, PAPER_TERMINALS, Slot
from adssec.resources import SOLVER_TEMPLATES
from adssec.solvers.rendering import render

SCORE_SPACE = Space({"score": PAPER_TERMINALS}, {}, Heuristic({"score": "s + g"}, {}))
# Compiled into whatever calls a formula, so that a built program shows which ones it holds.
MARK = re.compile(rb"adssec-formula:(\w+):[0-9a-f]{16}")


@dataclass(frozen=True)
class _Function:
    """A user's own slot, as the header's template takes it."""

    name: str
    about: str
    formula: str
    terminals: list[str]
    code: str
    mark: str


def mark_of(heuristic: Heuristic, slot: str) -> str:
    digest = hashlib.sha256(heuristic.formulas[slot].encode()).hexdigest()[:16]
    return f"adssec-formula:{slot}:{digest}"


def _terminal(name: str) -> str:
    return f"((unsigned long long)i % {name[1:]} ? s : s / 2)" if name in HALVINGS else name


@cache
def _arithmetic() -> str:
    return (SOLVER_TEMPLATES / "formula/arithmetic.h").read_text()


def template_values(heuristic: Heuristic, own: Mapping[str, Slot] = {}) -> dict[str, object]:
    """`own` are the slots with terminals of their own."""
    code = {
        slot: c_expression(heuristic.tree(slot), str if slot in own else _terminal)
        for slot in heuristic.formulas
    }
    values: dict[str, object] = {"arithmetic": _arithmetic(), "slots": code}
    if "score" in code:
        values |= {"formula": heuristic.formulas["score"], "score": code["score"]}
    return values


def render_header(heuristic: Heuristic, own: Mapping[str, Slot] = {}) -> str:
    functions = [
        _Function(
            name,
            " ".join(slot.meaning.replace("*/", "* /").replace("/*", "/ *").split()),
            heuristic.formulas[name],
            list(slot.terminals),
            # A terminal's own name may be a keyword or a macro in the user's program.
            c_expression(heuristic.tree(name), "adssec_in_{}".format),
            mark_of(heuristic, name),
        )
        for name, slot in own.items()
    ]
    has_score = "score" in heuristic.formulas and "score" not in own
    return render(
        "starter/adssec.h.j2",
        **template_values(heuristic, own),
        functions=functions,
        has_score=has_score,
        mark=mark_of(heuristic, "score") if has_score else "",
    )
