"""Does a tick of each gene take as long as a tick of the stock solver?

The two exports take turns on files that suit the gene. Above 1, ticks flatter the gene.
"""

import argparse
import random
import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path

import domain_families
from common import parser_for, show, write_formula
from contests import program_of, spaced
from families import half
from peers import plain_copies

from adssec.heuristics.named import engine_space
from adssec.heuristics.parameter import Value
from adssec.instances.generators import Clauses, tseitin, uniform
from adssec.processes.running import Limits, run_process

FILES, PASSES = 4, 2
# A run that is stopped is as good a sample as one that ends.
SECONDS = 0.5
GENERATED: dict[str, Callable[[random.Random], Clauses]] = {
    "3-sat": partial(uniform, variables=250, clauses=1090, width=3),
    "5-sat": partial(uniform, variables=60, clauses=1330, width=5),
    "large 3-sat": partial(uniform, variables=5000, clauses=21200, width=3),
    "csp": partial(domain_families.random_csp, count=45),
    "colouring": partial(domain_families.colouring, colours=17),
    "timetable": partial(domain_families.overfull_timetable, exams=400, slots=16),
    "tseitin": partial(tseitin, vertices=20_000),
}
SUITED: tuple[tuple[dict[str, Value], tuple[str, ...]], ...] = (
    ({"lookahead": True}, ("3-sat", "5-sat")),
    ({"local_search": "probsat", "eliminate": False}, ("large 3-sat", "csp")),
    ({"local_search": "ddfw", "eliminate": False}, ("large 3-sat", "csp")),
    ({"local_search": "domains", "eliminate": False}, ("csp", "colouring")),
    ({"enumerate": True}, ("simon",)),
    ({"xors": True}, ("tseitin",)),
    ({"symmetry": True}, ("colouring",)),
    ({"cardinality": True}, ("csp",)),
    ({"cliques": True}, ("timetable",)),
)


def files_of(name: str, options: argparse.Namespace) -> list[Path]:
    if name not in GENERATED:
        return plain_copies(name, spaced(half(options.data, name, "tuning"), FILES), options)
    folder = options.results / "instances" / f"genes-{name}"
    draws = (random.Random(f"{name} {number}") for number in range(FILES))
    return [write_formula(folder / f"{n}.cnf", GENERATED[name](d)) for n, d in enumerate(draws)]


def nanoseconds_for_a_tick(programs: Sequence[Path], files: Sequence[Path]) -> list[float]:
    seconds, ticks = dict.fromkeys(programs, 0.0), dict.fromkeys(programs, 0)
    for file in [*files] * PASSES:
        for program in programs:
            finished = run_process([program, f"--time={SECONDS}", "-n", file], Limits())
            seconds[program] += finished.cpu_seconds
            ticks[program] += int(re.findall(r"^c ticks (\d+)$", finished.stdout, re.MULTILINE)[0])
    return [1e9 * seconds[program] / ticks[program] for program in programs]


def main() -> None:
    options, space, rows = parser_for(__doc__).parse_args(), engine_space("modern"), []
    files = cache(partial(files_of, options=options))
    for parts, names in SUITED:
        heuristic = space.checked(parts)
        programs = [program_of(each, options) for each in (space.stock, heuristic)]
        for name in names:
            usual, own = nanoseconds_for_a_tick(programs, files(name))
            row = {"Gene": heuristic.summary(space.stock), "Family": name}
            rows.append(row | {"Stock": usual, "With the gene": own, "Ratio": own / usual})
    show("Nanoseconds for a tick", rows)


if __name__ == "__main__":
    main()
