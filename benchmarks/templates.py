"""Do the `minisat` and `glucose` templates search like the real solvers, and as fast?

Preprocessing is off on both sides. Also times the cost of one individual.
"""

import statistics
import time
from pathlib import Path

from common import family, heuristic_file, par2_totals, parser_for, show, timed

from adssec.loading import load_solver
from adssec.processes.running import Limits
from adssec.solvers.interface import Case, CounterLimit


def individual_milliseconds(instance: Path) -> float:
    """To render, compile and load a new formula, and start it on a small instance."""
    solver, times = load_solver("modern"), []
    for number in range(41):
        start = time.monotonic()
        variant = solver.compile(solver.space.checked({"score": f"h8 + g * U / (E + {number})"}))
        variant.run(Case(str(instance)), Limits(), CounterLimit("decisions", 0))
        times.append(1000 * (time.monotonic() - start))
    return statistics.median(times)


def main() -> None:
    options = parser_for(__doc__).parse_args()
    folder, rows = options.results / "templates", []
    for name in ("uuf200", "bmc-6s"):
        for template in ("minisat", "glucose"):
            ours = heuristic_file(folder / f"{template}.toml", template, {"preprocess": False})
            solvers: dict[str, str | Path] = {"real": f"{template} -no-pre", "ours": ours}
            result = timed(family(name, options), solvers, folder / f"{name}-{template}")
            seconds = par2_totals(result)
            conflicts = result.runtimes.groupby("solver")["conflicts"].sum()
            rows.append(
                {
                    "Family": name,
                    "Template": template,
                    "Conflicts, ours / real": conflicts["ours"] / conflicts["real"],
                    "Real (s)": seconds["real"],
                    "Ours (s)": seconds["ours"],
                    "CPU time, ours / real": seconds["ours"] / seconds["real"],
                }
            )
    show("Templates against the real solvers", rows)
    print(f"\nOne individual: {individual_milliseconds(family('uuf200', options, 1)[0]):.0f} ms")


if __name__ == "__main__":
    main()
