"""A quick look at one instance: which structure it has, and a sample of its variables' traits."""

from typing import Any

from adssec.engine import engine_build
from adssec.engine.builtin import EngineVariant
from adssec.heuristics.leaps import FINDINGS, STRUCTURES, UNPROVED
from adssec.heuristics.named import TEMPLATES, engine_space
from adssec.processes.running import Limits, run_process
from adssec.solvers.interface import Case
from adssec.solvers.reading import clean_copy

# These could solve the formula before the specialists have seen it.
_OFF = dict.fromkeys(("lucky", "sweep", "substitute", "subsume", "eliminate"), False)
_NO_ENUMERATING = {"enumerate_effort": 0.001}


def survey_instance(case: Case, limits: Limits) -> dict[str, Any]:
    """`found` counts each kind of structure. Each of `variables` is 1 if preprocessing
    keeps it, else 0, and then its values of `traits`. All are empty if the limits were too low.
    """
    genes = {gene: not (case.proof and gene in UNPROVED) for gene in FINDINGS}
    heuristic = engine_space(TEMPLATES[0]).checked(_OFF | _NO_ENUMERATING | genes)
    files = [EngineVariant(heuristic).plugin(), clean_copy(case)]
    finished = run_process([engine_build.trainer(), "survey", *files], limits)
    whole = finished.ended == "exit" and finished.code == 0
    lines = [line.split() for line in finished.stdout.splitlines()] if whole else []
    counts = {line[1]: int(line[2]) for line in lines if line[0] == "found"}
    return {
        "found": {name: counts.get(each.event, 0) for name, each in STRUCTURES.items() if whole},
        "traits": next((line[1:] for line in lines if line[0] == "traits"), []),
        "variables": [list(map(float, line[1:])) for line in lines if line[0] == "variable"],
    }
