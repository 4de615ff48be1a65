"""Keeping the stock solver in a portfolio, unless the member in its place is plainly better.

An evolved member that is about as good on the validation set is the riskier of the two: it has
seen only a few groups of the family, and may be far slower on the next.
"""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from adssec.evidence import weigh
from adssec.evolution.table import Costs
from adssec.portfolios.members import Member, shared_parts
from adssec.portfolios.selection import penalised_costs
from adssec.runs.session import Session

# Of what a member takes off the portfolio's cost. With less, the stock solver is no substitute.
_LEAST_SHARE = 0.5


def with_fallback(session: Session, members: Sequence[Member]) -> list[Member]:
    """Judged by the last round's validation runs, which cover every member and the stock solver."""
    stock, keys = session.space.stock, [member.key for member in members]
    evolved = {member.key: member.heuristic for member in members if member.heuristic}
    if len(members) < 2 or stock.key in keys:
        return list(members)
    rows = {}
    for record in session.records["measurement"]:
        runs = dict(zip(record["entrants"], record["runs"], strict=True))
        if record["stage"] == "validation" and runs.keys() >= {stock.key, *keys}:
            rows[record["instance"]] = {key: runs[key] for key in (stock.key, *keys)}
    objective, cutoff = session.settings.objective[0], session.settings.cutoff
    costs = penalised_costs(list(rows.values()), objective, cutoff)
    weakest = replaceable_member(costs, stock.key, list(evolved), session.groups_of(rows))
    if weakest is None:
        return list(members)
    name = members[keys.index(weakest)].name
    session.say(f"the stock solver takes the place of {name}, which has no firm lead")
    shared = {part: evolved[weakest].parameters[part] for part in shared_parts(session.solver)}
    return [Member("stock", stock.with_parts(shared)) if m.key == weakest else m for m in members]


def replaceable_member(
    costs: Mapping[str, Costs], stock: str, evolved: Sequence[str], groups: Sequence[Hashable]
) -> str | None:
    """The one whose loss costs least, of those that `stock` may replace. The rest are members."""
    leads = {}
    for key in evolved:
        rest = np.min([row for other, row in costs.items() if other not in (key, stock)], axis=0)
        with_member, with_stock = (np.minimum(rest, costs[each]) for each in (key, stock))
        is_substitute = (rest - with_stock).sum() > _LEAST_SHARE * (rest - with_member).sum()
        if is_substitute and not weigh(with_stock, with_member, groups).is_firm_lead:
            leads[key] = (with_stock - with_member).sum()
    return min(leads, key=leads.__getitem__, default=None)
