"""Checking an exported solver: its models by the reader, its proofs by an independent checker."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType

from adssec.errors import AdssecError
from adssec.processes.running import Limits
from adssec.processes.scratch import scratch_folder
from adssec.solvers.answers import run_command
from adssec.solvers.interface import SOLVED, Case, Outcome, RunResult
from adssec.solvers.reading import clean_copy


def _checker() -> ModuleType:
    try:
        import cdclkit  # noqa: F401  (registers dratify's fast checker)
        import dratify
    except ImportError:
        raise AdssecError("--verify needs a proof checker: pip install 'adssec[verify]'") from None
    return dratify  # type: ignore[no-any-return, unused-ignore]


def _differs(unproved: RunResult, proved: RunResult) -> str:
    if unproved.outcome == proved.outcome:
        return ""
    return unproved.message or f"it answers {unproved.outcome} when it is asked for no proof"


def verify_solver(program: Path, cases: Sequence[Case]) -> None:
    """Raises `AdssecError` unless every case gets an answer with a model or proof that holds."""
    checker = _checker()
    for case in cases:
        with tempfile.TemporaryDirectory(dir=scratch_folder()) as folder:
            proof = Path(folder, "proof.drat")
            result, output = run_command([program, "{instance}", proof], case, Limits())
            if result.outcome not in SOLVED:
                fault = result.message or str(result.outcome)
            elif result.outcome == Outcome.SAT:
                fault = "" if result.model_checked else "it printed no model"
            elif not proof.exists():
                fault = "it wrote no proof"
            else:
                formula = checker.parse_dimacs(clean_copy(case).read_text())
                accepted = checker.check_proof(formula, proof.read_text()).ok
                fault = "" if accepted else "the checker rejects its proof"
            # Some techniques do more in a run without a proof.
            if not fault and "cannot write a DRAT proof" in output:
                fault = _differs(run_command([program], case, Limits())[0], result)
        if fault:
            raise AdssecError(f"verification failed on {case.path}: {fault}; nothing was exported")
