"""Which edits a child of the default search gets. It has several, so each run tests several."""

import random
from collections.abc import Iterable
from dataclasses import dataclass, field

from adssec.evolution.edits import Edit, undoing
from adssec.evolution.features import Describer, Features
from adssec.evolution.model import Belief, CostModel
from adssec.evolution.variation import Variation
from adssec.heuristics.heuristic import Heuristic
from adssec.heuristics.simplify import canonical

_EDITS = (1, 2, 2, 3, 3, 4)
_DRAWS = 6
# The chances that a draw is a leap not yet tried, on traits or not, an edit made before, or an
# undoing. The rest come from the operators.
_FRESH_TERM, _FRESH_LEAP, _EARLIER, _UNDOING = 0.3, 0.3, 0.2, 0.05
# A gamble looks at so many leaps not yet tried, earlier edits and steps, and makes so many edits.
_GAMBLE_LEAPS, _GAMBLE_EARLIER, _GAMBLE_STEPS, _GAMBLE_EDITS = 10, 30, 10, 10
# An edit to a formula that may well cost this much would hide the small effects beside it.
_RISKY = 0.17
_PROBABLY = 0.5
_LEAST_GAIN = 0.01
_REMEMBERED = 120


@dataclass
class Draft:
    """A member of a team, while it is being edited."""

    member: int
    heuristic: Heuristic
    edits: list[Edit] = field(default_factory=list)


class Editor:
    def __init__(
        self, variation: Variation, model: CostModel, describer: Describer, leaps: Iterable[Edit]
    ) -> None:
        self._variation, self._model, self._describer = variation, model, describer
        self._space = variation.space
        self._fresh = dict.fromkeys(leaps)
        self._earlier: dict[Edit, None] = {}

    def remember(self, edits: Iterable[Edit]) -> None:
        for edit in edits:
            self._fresh.pop(edit, None)
            if edit.operator != "revert":
                self._earlier[edit] = None
        if len(self._earlier) > 2 * _REMEMBERED:
            self._earlier = dict.fromkeys(self._hopeful(Draft(0, self._space.stock), _REMEMBERED))

    def vary(self, draft: Draft, mate: Heuristic, guided: bool) -> None:
        """A few edits. Each is the best of several, by a draw from what the model believes of it.
        That favours the large and uncertain ones."""
        pools = (
            ([edit for edit in self._fresh if edit.weight is not None], _FRESH_TERM),
            ([edit for edit in self._fresh if edit.weight is None], _FRESH_LEAP),
            (list(self._earlier), _EARLIER),
            (list(undoing(draft.heuristic, self._space.stock)), _UNDOING),
        )

        def draw() -> Edit:
            chance = random.random()
            for pool, share in pools:
                if (chance := chance - share) < 0 and pool:
                    return random.choice(pool)
                if chance < 0:
                    break
            return self._variation.draw(draft.heuristic, mate)

        def hope(edit: Edit) -> float:
            return self._belief(draft, edit).at(random.gauss())

        for _ in range(random.choice(_EDITS) if guided else 1):
            drawn = [draw() for _ in range(_DRAWS)]
            for edit in sorted(drawn, key=hope) if guided else drawn:
                if self._make(draft, edit):
                    break

    def gamble(self, draft: Draft) -> None:
        """Every edit that is a gain by one joint draw from the model (Thompson sampling).

        A small effect shows only over many runs, so many must be under test in each. Undoings are
        among them: a part that all children inherit would keep whatever credit it had at first.
        """
        leaps = [edit for edit in self._fresh if edit.weight is None]
        offered = [
            *undoing(draft.heuristic, self._space.stock),
            *random.sample(leaps, min(len(leaps), _GAMBLE_LEAPS)),
            *self._hopeful(draft, _GAMBLE_EARLIER),
            *self._variation.steps(draft.heuristic, _GAMBLE_STEPS),
        ]
        changes = {edit: self._change(draft, edit) for edit in offered}
        effects = self._model.draw(list(changes.values()), [random.gauss() for _ in changes])
        gains = {e: -x for e, x in zip(changes, effects, strict=True) if -x > _LEAST_GAIN}
        has_risk = False
        for edit in sorted(gains, key=gains.__getitem__, reverse=True):
            is_risky = (
                edit.operator != "revert"
                and edit.part in draft.heuristic.formulas
                and self._model.roughly(changes[edit]).at(1) > _RISKY
            )
            if len(draft.edits) < _GAMBLE_EDITS and not (is_risky and has_risk):
                has_risk |= self._make(draft, edit) and is_risky

    def gather(self, draft: Draft) -> None:
        """Every edit that is probably a gain."""

        def gain(edit: Edit) -> float:
            return -self._belief(draft, edit).at(_PROBABLY)

        offered = [*self._earlier, *undoing(draft.heuristic, self._space.stock)]
        gains = {edit: worth for edit in offered if (worth := gain(edit)) > _LEAST_GAIN}
        for edit in sorted(gains, key=gains.__getitem__, reverse=True):
            # An earlier edit may have taken this one's gain.
            if gain(edit) > _LEAST_GAIN:
                self._make(draft, edit)

    def _hopeful(self, draft: Draft, count: int) -> list[Edit]:
        return sorted(self._earlier, key=lambda edit: self._belief(draft, edit).at(-1))[:count]

    def _change(self, draft: Draft, edit: Edit) -> Features:
        changes = edit.changes_to(draft.heuristic)
        return self._describer.of_change(draft.member, draft.heuristic, changes)

    def _belief(self, draft: Draft, edit: Edit) -> Belief:
        return self._model.roughly(self._change(draft, edit))

    def _make(self, draft: Draft, edit: Edit) -> bool:
        """Not if it would undo another, change nothing, or make a formula too large."""
        if any(map(edit.overlaps, draft.edits)):
            return False
        before = draft.heuristic
        edited = canonical(before.with_parts(edit.changes_to(before)), self._space)
        changes = edited.changes_from(before)
        if not changes or not self._variation.fits(edited, changes):
            return False
        draft.heuristic = edited
        draft.edits.append(edit)
        return True
