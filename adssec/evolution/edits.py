"""An edit: one change that can be made to any heuristic, so that a good one can be made again."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.parameter import Value
from adssec.heuristics.primitives import SUMS
from adssec.heuristics.terms import Term, terms_of, with_term


class Edit(NamedTuple):
    operator: str
    # New values by part. If `weight` is given, each value is a signal that gets this weight.
    changes: tuple[tuple[str, Value], ...]
    weight: float | None = None

    @classmethod
    def setting(cls, operator: str, parts: Mapping[str, Value]) -> "Edit":
        return cls(operator, tuple(sorted(parts.items())))

    @classmethod
    def weighting(cls, operator: str, slot: str, term: Term) -> "Edit":
        return cls(operator, ((slot, Term(term.signal, 1.0).text()),), term.weight)

    @classmethod
    def from_plain(cls, plain: list[Any]) -> "Edit":
        return cls(plain[0], tuple(map(tuple, plain[1])), plain[2])

    @property
    def part(self) -> str:
        return self.changes[0][0] if len(self.changes) == 1 else "parameters"

    def overlaps(self, other: "Edit") -> bool:
        """Whether one would undo the other."""
        if self.weight is not None and other.weight is not None:
            return self.changes == other.changes
        return not dict(self.changes).keys().isdisjoint(dict(other.changes))

    def changes_to(self, heuristic: Heuristic) -> dict[str, Value]:
        if self.weight is None:
            return dict(self.changes)
        ((slot, signal),) = self.changes
        return {slot: self.value_for(signal, heuristic.formulas[slot])}

    def value_for(self, change: Value, old: Value) -> Value:
        """What one of its changes makes of a part's old value."""
        if self.weight is None:
            return change
        return with_term(str(old), Term(terms_of(str(change))[0].signal, self.weight))


def undoing(heuristic: Heuristic, stock: Heuristic) -> Iterator[Edit]:
    """Each edit that takes one of its changes back."""
    originals = stock.parts()
    for part, value in heuristic.changes_from(stock).items():
        yield Edit.setting("revert", {part: originals[part]})
        if part in SUMS and len(terms := terms_of(str(value))) > 1:
            for term in terms:
                if term not in terms_of(stock.formulas[part]):
                    yield Edit.weighting("revert", part, term._replace(weight=0.0))
