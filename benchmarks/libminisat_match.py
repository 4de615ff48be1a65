"""Does `libminisat` with `s + g` search exactly as the `minisat` program does, and as fast?

    python benchmarks/libminisat_match.py INSTANCES...

Exits with 1 if an answer or a counter differs on any instance.
"""

import argparse
import sys
from pathlib import Path

from adssec.instances.collect import collect_instances
from adssec.outside.libminisat import LibMinisat
from adssec.processes.running import Limits
from adssec.processes.scratch import scratch_folder
from adssec.solvers.answers import run_command
from adssec.solvers.interface import SOLVED, Case, OutputFormat

MINISAT_OUTPUT = OutputFormat(
    counters={
        "decisions": r"^decisions\s*: (\d+)",
        "conflicts": r"^conflicts\s*: (\d+)",
        "conflict_literals": r"^conflict literals\s*: (\d+)",
    }
)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--solver", default="libminisat", help="or libminisat:PREFIX")
    parser.add_argument("--minisat", default="minisat", help="the program to compare with")
    arguments = parser.parse_args()
    solver = LibMinisat(arguments.solver)
    variant = solver.compile(solver.space.stock)
    paths = collect_instances(arguments.instances, scratch_folder() / "instances")
    matches, our_seconds, their_seconds = 0, 0.0, 0.0
    for case in (Case(str(path)) for path in paths):
        ours = variant.run(case, Limits())
        theirs, _ = run_command([arguments.minisat], case, Limits(), output=MINISAT_OUTPUT)
        our_seconds += ours.seconds
        their_seconds += theirs.seconds
        same = (ours.outcome, ours.counters) == (theirs.outcome, theirs.counters)
        if same and ours.outcome in SOLVED:
            matches += 1
        else:
            print(f"{Path(case.path).name}: libminisat {ours}, minisat {theirs}")
    print(f"{matches} of {len(paths)} instances match in answer, {', '.join(solver.counters)}")
    print(f"CPU seconds: libminisat {our_seconds:.2f}, minisat {their_seconds:.2f}")
    return int(matches != len(paths))


if __name__ == "__main__":
    sys.exit(main())
