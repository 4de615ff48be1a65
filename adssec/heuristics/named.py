"""The built-in engine's templates and named heuristics, from `solver_templates/heuristics`."""

from dataclasses import replace
from functools import cache

from adssec.heuristics.engine_parameters import (
    ENGINE_PARAMETERS,
    FORMAT,
    LEGACY_FORMULAS,
    LEGACY_VALUES,
    parameters_after,
)
from adssec.heuristics.files import HeuristicFile, read_heuristic_file
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.leaps import (
    ENGINE_LEAPS,
    LIBRARY_LEAPS,
    LIBRARY_ONLY,
    NOT_IN_LIBRARY,
    SPECIALISTS,
)
from adssec.heuristics.parameter import Value
from adssec.heuristics.primitives import LATER_FORMULAS, SLOTS
from adssec.resources import SOLVER_TEMPLATES

TEMPLATES = ("modern", "minisat", "glucose")


@cache
def named_heuristics() -> dict[str, HeuristicFile]:
    """A file that names a solver is a whole style; one that does not is a scoring scheme."""
    paths = sorted((SOLVER_TEMPLATES / "heuristics").glob("*.toml"))
    return {path.stem: read_heuristic_file(path) for path in paths}


@cache
def engine_space(template: str) -> Space:
    """All templates share one space, and differ only in their stock heuristic."""
    terminals = {name: tuple(slot.terminals) for name, slot in SLOTS.items()}
    parameters = {parameter.name: parameter for parameter in ENGINE_PARAMETERS}
    defaults = {parameter.name: parameter.default for parameter in ENGINE_PARAMETERS}
    parts = named_heuristics()[template].parts
    # The other templates follow published solvers, so they take up no new technique.
    modern = template == TEMPLATES[0]
    switches: dict[str, Value] = {
        name: value for name, value in LEGACY_VALUES.items() if isinstance(value, bool)
    }
    switches |= {name: LEGACY_VALUES[name] for name in LIBRARY_ONLY}
    formulas = dict.fromkeys(SLOTS, "0") | LATER_FORMULAS
    blank = Heuristic(formulas, defaults if modern else defaults | switches)
    stock = Space(terminals, parameters, blank).checked(parts)
    former = {version: parameters_after(version) for version in range(1, FORMAT)}
    if modern:
        former[1] = LEGACY_VALUES | LEGACY_FORMULAS
    leaps = tuple(leap for leap in ENGINE_LEAPS if stock.with_parts(leap) != stock)
    return Space(terminals, parameters, stock, former, leaps)


@cache
def library_space(template: str) -> Space:
    """The same heuristics, of which a search changes the parts that matter in a library."""
    space = engine_space(template)
    evolving = dict.fromkeys([*NOT_IN_LIBRARY, *SPECIALISTS], False)
    evolving |= dict.fromkeys(LIBRARY_ONLY, True)
    changed = {name: replace(space.parameters[name], evolves=e) for name, e in evolving.items()}
    leaps = tuple(leap for leap in LIBRARY_LEAPS if space.stock.with_parts(leap) != space.stock)
    return replace(space, parameters=space.parameters | changed, leaps=leaps + space.leaps)


def modern_of(version: int) -> Heuristic:
    """The default stock heuristic as this heuristic format had it."""
    return engine_space(TEMPLATES[0]).restored({}, version)


def can_give_way(stock: Heuristic) -> bool:
    """The engine can give way to its own stock heuristic alone."""
    return stock in map(modern_of, range(2, FORMAT + 1))
