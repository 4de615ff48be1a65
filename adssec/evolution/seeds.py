"""The heuristics that the default search tries before it invents any."""

from collections.abc import Collection

from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.named import engine_space, named_heuristics
from adssec.heuristics.parameter import Value


def restricted(heuristic: Heuristic, parts: Collection[str]) -> dict[str, Value]:
    return {name: value for name, value in heuristic.parts().items() if name in parts}


def named_seeds(space: Space, parts: Collection[str]) -> list[dict[str, Value]]:
    """The whole styles and then the scoring schemes, as far as this solver can express them.

    Each is a table of changes: a style sets every part, and a scheme only its own.
    """
    # A user's solver may use the engine's names for other things.
    engine = engine_space("modern")
    parts = [
        part
        for part in parts
        if (part in space.terminals and part in engine.terminals)
        or space.parameters.get(part) is engine.parameters.get(part, part)
    ]
    styles: list[dict[str, Value]] = []
    schemes: list[dict[str, Value]] = []
    for named in named_heuristics().values():
        heuristic = engine_space(named.solver or "modern").checked(named.parts)
        changes = restricted(heuristic, [p for p in parts if named.solver or p in named.parts])
        slots = [slot for slot in heuristic.formulas if slot in changes]
        expressible = all(heuristic.tree(s).terminals() <= set(space.terminals[s]) for s in slots)
        # Styles with random decisions are made for portfolios.
        if changes and expressible and not heuristic.parameters["noise"]:
            (styles if named.solver else schemes).append(changes)
    return [*space.leaps, *styles, *schemes]
