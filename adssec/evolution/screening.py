"""Leaps: the large changes that the default search tries before it invents any."""

from collections.abc import Collection, Iterator

from adssec.evolution.edits import Edit
from adssec.evolution.problem import Problem
from adssec.evolution.tuning import rounded
from adssec.heuristics.formula import Node, parse_formula
from adssec.heuristics.heuristic import Space
from adssec.heuristics.leaps import GENES, MODEL_FINDERS, UNPROVED
from adssec.heuristics.named import engine_space, named_heuristics
from adssec.heuristics.parameter import Value
from adssec.heuristics.terms import Term
from adssec.heuristics.traits import TRAITS
from adssec.records import Survey
from adssec.solvers.interface import Outcome

Parts = dict[str, Value]

# Of a solver with no genes, this many of its own leaps are tried alone.
_ALONE = 6
# In doublings of the score: a nudge, and nearly a strict order.
_ROLE_BOOSTS = (5.0, 30.0, -8.0)
# The same, for each standard deviation of a trait.
_TRAIT_BOOSTS = (2.0, -2.0, 10.0, -10.0)
_LEAST_SPREAD = 0.02
_ORDERS = ("place", "degree", "reach", "height", "step")


def plan_leaps(
    problem: Problem, parts: Collection[str], without: Collection[str]
) -> tuple[list[Edit], list[Edit]]:
    """Those that could hide the effect of any other, and so get a child of their own, and the rest.

    `parts` may change. `without` are the ideas that are switched off.
    """
    own = [leap for leap in problem.space.leaps if leap.keys() <= set(parts)]
    genes = [leap for leap in own if leap.keys() & set(GENES)]
    first = genes or own[:_ALONE]
    styles, schemes = ([], []) if "seeds" in without else named_seeds(problem.space, parts)
    alone = [Edit.setting("seed", start.parts()) for start in problem.starts]
    alone += [Edit.setting("leap", leap) for leap in first if _may_pay(leap, problem)]
    alone += [Edit.setting("seed", style) for style in styles]
    together = [Edit.setting("leap", leap) for leap in own if leap not in first]
    together += [Edit.setting("seed", scheme) for scheme in schemes]
    if problem.survey:
        structural = [] if "roles" in without else list(_role_leaps(problem.survey))
        structural += [] if "traits" in without else _trait_leaps(problem.survey)
        together += [edit for edit in structural if edit.part in parts]
    return alone, together


def pinned_parts(problem: Problem, without: Collection[str]) -> set[str]:
    """The parts that must not change, and the terminals that must not appear."""
    # A gene's work is no decision and no conflict, so by those measures it would look free.
    has_genes = "genes" not in without and problem.objectives[0] in ("ticks", "time")
    pinned = {*(() if has_genes else GENES), *(TRAITS if "traits" in without else ())}
    found = problem.survey["found"] if problem.survey else {}
    pinned |= {gene for gene, files in found.items() if not files}
    if problem.survey:
        pinned |= {t for t in TRAITS if problem.survey["spreads"].get(t, 0) < _LEAST_SPREAD}
    pinned.update(UNPROVED if problem.proofs else ())
    # Members share one preprocessed formula.
    return pinned | set(problem.place.fixed) | ({"protect"} if problem.place.shared else set())


def _may_pay(leap: Parts, problem: Problem) -> bool:
    refuted = all(e.baseline["outcome"] == Outcome.UNSAT for e in problem.instances if e.baseline)
    return not (refuted and leap.keys() & set(MODEL_FINDERS))


def _role_leaps(survey: Survey) -> Iterator[Edit]:
    for role in survey["roles"]:
        signal = parse_formula(f"if({role['test']}, 1, 0)", None)
        weights = [("protect", 1.0)] if role["kept"] < 0.9 else []
        if role["kept"] > 0:
            weights += [("boost", boost) for boost in _ROLE_BOOSTS]
            weights += [("priority", 1.0), ("phase", 2.0), ("phase", -2.0)]
        yield from (Edit.weighting("role", slot, Term(signal, w)) for slot, w in weights)


def _trait_leaps(survey: Survey) -> Iterator[Edit]:
    for name, spread in survey["spreads"].items():
        if spread < _LEAST_SPREAD:
            continue
        weights = [("boost", rounded(boost / spread)) for boost in _TRAIT_BOOSTS]
        weights += [("initial", 1.0), ("initial", -1.0)] if name in _ORDERS else []
        weights += [("phase", 4.0), ("phase", -4.0)] if name == "sign" else []
        yield from (Edit.weighting("trait", slot, Term(Node(name), w)) for slot, w in weights)


def named_seeds(space: Space, parts: Collection[str]) -> tuple[list[Parts], list[Parts]]:
    """The whole styles and the scoring schemes, as far as this solver can express them.

    Each is a table of changes, which leaves alone whatever else the search has found.
    """
    styles: list[Parts] = []
    schemes: list[Parts] = []
    stock = space.stock.parts()
    # A user's option may share its name with a parameter of ours, and mean something else.
    ours = engine_space("modern")
    usable = [part for part in parts if part in space.terminals and part in ours.terminals]
    usable += [name for name, each in ours.parameters.items() if space.parameters.get(name) is each]
    usable = [part for part in usable if part in parts]
    for named in named_heuristics().values():
        heuristic = engine_space(named.solver or "modern").checked(named.parts)
        changes = {
            name: value
            for name, value in heuristic.parts().items()
            if name in usable and (name in named.parts or (named.solver and value != stock[name]))
        }
        slots = [slot for slot in heuristic.formulas if slot in changes]
        expressible = all(heuristic.tree(s).terminals() <= set(space.terminals[s]) for s in slots)
        # Styles with random decisions are made for portfolios.
        if changes and expressible and not heuristic.parameters["noise"]:
            (styles if named.solver else schemes).append(changes)
    return styles, schemes
