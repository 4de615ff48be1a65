"""What each technique is worth: the stock solver's ticks with one switch turned the other way."""

import json
from collections.abc import Mapping
from pathlib import Path
from statistics import geometric_mean

from common import parser_for, show
from families import GROUPS, half

from adssec.heuristics.parameter import Value
from adssec.loading import load_solver
from adssec.processes.running import Limits
from adssec.solvers.interface import SOLVED, Case, CounterLimit

SWITCHES = (
    *("sweep", "lucky", "substitute", "factor", "inprocess", "probe"),
    *("chronological", "reorder", "balance_modes", "short_first"),
    *("subsume_learnt", "vivify_by_worth"),
    *("symmetry", "xors", "cardinality", "lookahead"),
)
LIMIT = CounterLimit("ticks", 3 * 10**9)


def ticks(parts: Mapping[str, Value], file: Path) -> int:
    """A run that meets the limit counts twice."""
    solver = load_solver("modern")
    result = solver.compile(solver.space.checked(parts)).run(Case(str(file)), Limits(), LIMIT)
    return result.counters["ticks"] if result.outcome in SOLVED else 2 * LIMIT.value


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--files", type=int, default=5, help="of each family's tuning half")
    options = parser.parse_args()
    stock = load_solver("modern").space.stock.parameters
    stored = options.results / "techniques.json"
    stored.parent.mkdir(parents=True, exist_ok=True)
    known = json.loads(stored.read_text()) if stored.exists() else {}

    changes: dict[str, Mapping[str, Value]] = {name: {name: not stock[name]} for name in SWITCHES}
    # Another seed shows how much of a figure is luck.
    changes["seed"] = {"seed": 1}

    def cost(switch: str, file: Path) -> float:
        if (key := f"{switch} {file.name}") not in known:
            known[key] = ticks(changes.get(switch, {}), file)
            stored.write_text(json.dumps(known))
        return float(known[key])

    rows: dict[str, dict[str, object]] = {
        name: {"Change": f"`{name}` {'off' if stock[name] else 'on'}"} for name in SWITCHES
    }
    rows["seed"] = {"Change": "Another seed"}
    for family in GROUPS:
        files, count = half(options.data, family, "tuning"), options.files
        spaced = [files[(2 * place + 1) * len(files) // (2 * count)] for place in range(count)]
        solved = [file for file in spaced if cost("", file) <= LIMIT.value]
        for name in changes:
            shares = [cost(name, file) / cost("", file) for file in solved]
            rows[name][f"{family} ({len(solved)})"] = geometric_mean(shares or [1])
    show("Ticks as a share of the stock solver's, on the files that it solves", list(rows.values()))


if __name__ == "__main__":
    main()
