"""Keeping the stock solver in a portfolio, unless the member in its place is plainly better.

An evolved member that is about as good on the validation set is the riskier of the two: it has
seen only a few groups of the family, and may be far slower on the next.
"""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from adssec.evolution.race import Costs
from adssec.portfolios.members import SHARED_PARTS, Member
from adssec.portfolios.rounds import PENALTY
from adssec.runs.session import Session
from adssec.runs.validation import penalised_costs

_STANDARD_ERRORS = 2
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
    costs = penalised_costs(list(rows.values()), objective, cutoff, PENALTY)
    groups = [session.instances[number]["group"] for number in rows]
    weakest = replaceable_member(costs, stock.key, list(evolved), groups)
    if weakest is None:
        return list(members)
    name = members[keys.index(weakest)].name
    session.say(f"the stock solver takes the place of {name}, which is not convincingly better")
    shared = {part: evolved[weakest].parameters[part] for part in SHARED_PARTS}
    return [Member("stock", stock.with_parts(shared)) if m.key == weakest else m for m in members]


def replaceable_member(
    costs: Mapping[str, Costs], stock: str, evolved: Sequence[str], groups: Sequence[Hashable]
) -> str | None:
    """The one whose loss costs least, of those that `stock` may replace. The rest are members."""
    labels = np.unique(np.array(groups), return_inverse=True)[1]
    leads = {}
    for key in evolved:
        rest = np.min([row for other, row in costs.items() if other not in (key, stock)], axis=0)
        gain, stock_gain = (np.maximum(rest - costs[each], 0) for each in (key, stock))
        # Siblings rise and fall together, so a group is one piece of evidence.
        lead = np.bincount(labels, gain - stock_gain)
        error = lead.std(ddof=1) * np.sqrt(len(lead)) if len(lead) > 1 else np.inf
        if stock_gain.sum() > _LEAST_SHARE * gain.sum() and lead.sum() <= _STANDARD_ERRORS * error:
            leads[key] = lead.sum()
    return min(leads, key=leads.__getitem__, default=None)
