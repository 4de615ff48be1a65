"""What many tests need: the command line, small formulas and an outside solver."""

import os
import random
import subprocess
import sys
from pathlib import Path

from pysat.solvers import Solver

ROOT = Path(__file__).resolve().parent.parent
ADSSEC = [sys.executable, "-m", "adssec"]
MPIRUN = str(Path(sys.executable).with_name("mpirun"))


def environment(**extra):
    return {**os.environ, "PYTHONPATH": str(ROOT), **extra}


def adssec(*arguments, check=True, cwd=None, **extra_environment):
    """Run the command line as a user does."""
    done = subprocess.run(
        [*ADSSEC, *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=cwd,
        env=environment(**extra_environment),
        timeout=400,
    )
    assert "Traceback" not in done.stderr, done.stderr
    if check:
        assert done.returncode == 0, done.stdout + done.stderr
    return done


def random_clauses(seed, variables=40, ratio=4.26, width=3):
    rng = random.Random(seed)
    return [
        [rng.choice((v, -v)) for v in rng.sample(range(1, variables + 1), width)]
        for _ in range(round(variables * ratio))
    ]


def write_cnf(path, clauses):
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([f"p cnf {variables} {len(clauses)}", *lines]) + "\n")
    return path


def is_satisfiable(clauses):
    if not all(clauses):
        return False
    with Solver(name="cadical153", bootstrap_with=clauses) as oracle:
        return oracle.solve()


def satisfies(output, clauses):
    """Whether the `v` lines of a solver's output satisfy the clauses."""
    model = {
        int(word) for line in output.splitlines() if line[:1] == "v" for word in line[1:].split()
    }
    consistent = not any(-literal in model for literal in model if literal)
    return consistent and all(model.intersection(clause) for clause in clauses)
