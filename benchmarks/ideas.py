"""What each idea is worth, in ticks on the report half of each family.

By default the parts of a finished search's winner are taken out, one kind at a time. With
`--searches`, the whole search is made again without each idea.
"""

from collections.abc import Callable
from functools import reduce
from statistics import geometric_mean

from common import parser_for, show
from contests import add_arguments, evolved, spaced, ticks
from families import GROUPS
from headline import RANDOM, SPACE, family_named

from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.leaps import GENES
from adssec.heuristics.primitives import SUMS
from adssec.heuristics.simplify import canonical
from adssec.heuristics.terms import Term, terms_of, with_term
from adssec.heuristics.traits import TRAITS
from adssec.runs.settings import IDEAS

_LIMIT = 2 * 10**10


def _without_terms(heuristic: Heuristic, goes: Callable[[Term], bool]) -> Heuristic:
    def rest(formula: str) -> str:
        terms = [t for t in terms_of(formula) if t.signal.terminals() & TRAITS.keys() and goes(t)]
        return reduce(with_term, (term._replace(weight=0.0) for term in terms), formula)

    return heuristic.with_parts({slot: rest(heuristic.formulas[slot]) for slot in SUMS})


def reduced(winner: Heuristic) -> dict[str, Heuristic]:
    stock = SPACE.stock
    return {
        "roles": _without_terms(winner, lambda term: term.signal.symbol == "if"),
        "traits": _without_terms(winner, lambda term: term.signal.symbol != "if"),
        "genes": winner.with_parts({gene: stock.parameters[gene] for gene in GENES}),
        "formulas": winner.with_parts(stock.formulas),
    }


def main() -> None:
    parser = parser_for(__doc__)
    add_arguments(parser, (*GROUPS, *RANDOM), "10m")
    parser.add_argument("--seed", type=int, default=11)
    parser.add_argument("--searches", nargs="+", choices=IDEAS, default=())
    options = parser.parse_args()
    costs: dict[str, dict[str, float | None]] = {}
    for name in options.families:
        family = family_named(name, options)
        winner, files = (
            evolved(family, options.seed, options).best,
            spaced(family.unseen, options.files),
        )
        variants = {
            idea: evolved(family, options.seed, options, f"-no-{idea}", without=[idea]).best
            for idea in options.searches
        } or reduced(winner)
        distinct = {h for each in variants.values() if (h := canonical(each, SPACE)) != winner}
        own = ticks(winner, files, _LIMIT) if distinct else 1
        known = {heuristic: ticks(heuristic, files, _LIMIT) / own for heuristic in distinct}
        costs[name] = {idea: known.get(canonical(h, SPACE)) for idea, h in variants.items()}
    rows = [
        {"Family": n, **{k: v or "no part" for k, v in each.items()}} for n, each in costs.items()
    ]
    means = {k: geometric_mean(each[k] or 1 for each in costs.values()) for k in variants}
    show("Ticks without it, as a share of the winner's", [*rows, {"Family": "all", **means}])


if __name__ == "__main__":
    main()
