"""Families that call for a specialist: does `evolve` find it, with no flag that names it?"""

import argparse
import random
from collections.abc import Sequence
from pathlib import Path

import cnfgen_families
from common import PEERS, family, parser_for, show, write_formula
from contests import Family, add_arguments, evolved, leading, program_of, totals
from families import GROUPS, half
from peers import plain_copies

from adssec.heuristics.named import engine_space, named_heuristics
from adssec.instances.generators import uniform

# Seed 1 was used while the techniques were built.
SEED = 2
# Variables, the clauses for each, and their width: below the threshold, so satisfiable.
RANDOM = {"random-3-sat": (5000, 4.15, 3), "random-5-sat": (400, 19.5, 5)}
NAMES = ("zamkeller-renamed", *cnfgen_families.FAMILIES, *RANDOM, "ptn", "uuf250")
SPACE = engine_space("modern")


def _renamed(paths: Sequence[Path], folder: Path, options: argparse.Namespace) -> list[Path]:
    copies = []
    for path in plain_copies("zamkeller", paths, options):
        if not (copy := folder / path.name).exists():
            header, *lines = path.read_text().splitlines()
            count = int(header.split()[2])
            names = [0, *random.Random(f"{SEED} {path.name}").sample(range(1, count + 1), count)]
            clauses = [map(int, line.split()[:-1]) for line in lines]
            write_formula(
                copy, [[names[x] if x > 0 else -names[-x] for x in each] for each in clauses]
            )
        copies.append(copy)
    return copies


def family_named(name: str, options: argparse.Namespace) -> Family:
    folder = options.results / "instances" / name
    if name == "zamkeller-renamed":
        training, unseen = (half(options.data, "zamkeller", w) for w in ("tuning", "report"))
        halves = _renamed(training, folder, options), _renamed(unseen, folder, options)
        return Family(name, *halves, leading("kissat"), GROUPS["zamkeller"])
    if name in cnfgen_families.FAMILIES:
        files = cnfgen_families.FAMILIES[name](folder, SEED)
        groups = list(dict.fromkeys(file.name.partition(".")[0] for file in files))
        sides = [[f for f in files if f.name.partition(".")[0] in groups[k::2]] for k in (0, 1)]
        peers = leading("cryptominisat5" if name == "tseitin" else "clasp")
        return Family(name, sides[0], sides[1], peers, cnfgen_families.GROUP, 10)
    if name in RANDOM:
        variables, ratio, width = RANDOM[name]
        sizes = {"variables": variables, "clauses": round(ratio * variables), "width": width}
        draws = [random.Random(f"{SEED} {name} {number}") for number in range(40)]
        files = [
            write_formula(folder / f"{n}.cnf", uniform(d, **sizes)) for n, d in enumerate(draws)
        ]
        return Family(name, files[:20], files[20:], leading("kissat"), cutoff=10)
    files = family(name, options)
    if name == "ptn":
        return Family(name, files[::2], files[1::2], (), r".+")
    return Family(name, files[:50], files[50:], leading("clasp", PEERS))


def main() -> None:
    parser = parser_for(__doc__)
    add_arguments(parser, NAMES, "2m")
    parser.add_argument("--seed", type=int, default=11)
    options = parser.parse_args()
    small_store = engine_space("minisat").checked(named_heuristics()["small-store"].parts)
    rows = []
    for name in options.families:
        tested = family_named(name, options)
        best = evolved(tested, options.seed, options).best
        print(f"{name}: {best.changes_from(SPACE.stock) or 'stock'}", flush=True)
        ours = {"evolved": best} | ({"small-store": small_store} if name == "uuf250" else {})
        seconds, solved = totals(
            tested, {n: program_of(h, options) for n, h in ours.items()}, options
        )
        rival = "small-store" if name == "uuf250" else "best peer"
        row = {"Family": name, "Solved": f"{solved['evolved']} of {solved['files']}"}
        row |= {
            "PAR-2": f"{seconds['evolved']:.3g}",
            "Against": rival if tested.peers else "nobody",
        }
        gain = f"{seconds[rival] / seconds['evolved']:.3g}" if tested.peers else ""
        rows.append(row | {"Times as fast": gain})
    show(f"On unseen files, after {options.time} of search", rows)


if __name__ == "__main__":
    main()
