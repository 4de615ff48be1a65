"""The built-in engine's templates and named heuristics, from `solver_templates/heuristics`."""

from functools import cache

from adssec.heuristics.engine_parameters import (
    ENGINE_PARAMETERS,
    LATER_PARAMETERS,
    LEGACY_FORMULAS,
    LEGACY_VALUES,
)
from adssec.heuristics.files import HeuristicFile, read_heuristic_file
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.leaps import ENGINE_LEAPS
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
    formulas = dict.fromkeys(SLOTS, "0") | LATER_FORMULAS
    blank = Heuristic(formulas, defaults if modern else LEGACY_VALUES)
    stock = Space(terminals, parameters, blank).checked(parts)
    former = LEGACY_VALUES | LEGACY_FORMULAS if modern else LATER_PARAMETERS
    leaps = tuple(leap for leap in ENGINE_LEAPS if stock.with_parts(leap) != stock)
    return Space(terminals, parameters, stock, former, leaps)
