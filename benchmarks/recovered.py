"""What `evolve` gains from recovered circuits and domains, and from genes that write proofs.

    python benchmarks/recovered.py DATA --release CHECKOUT

No search gets a flag that names a technique, and every file has its variables renamed and its
clauses shuffled. The export is timed in turns with its rivals on unseen files. With proofs, both
sides write them to a file, and ours are checked. Whatever is on record is not run again.
"""

import argparse
import random
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import cnfgen_families
import domain_families
from common import parser_for, show, write_formula
from contests import Family, add_arguments, evolved, leading, spaced, totals
from families import half
from stream import CUTOFF, Notes, timed

from adssec.runs.folder import SOLVER
from adssec.solvers.interface import Case
from adssec.solvers.reading import clean_copy
from adssec.solvers.verification import verify_solver

CIRCUITS, PROVED = ("approxmul", "simon"), ("colouring", "tseitin")
# Seed 1 was used while the techniques were built.
SEED = 2
TRAINING_FILES = 16


def write_scrambled(path: Path, clauses: Sequence[Sequence[int]]) -> Path:
    rng, top = random.Random(f"{SEED} {path.name}"), max(abs(x) for c in clauses for x in c)
    names = [0, *(rng.choice((v, -v)) for v in rng.sample(range(1, top + 1), top))]
    renamed = [[names[x] if x > 0 else -names[-x] for x in rng.sample(c, len(c))] for c in clauses]
    return write_formula(path, rng.sample(renamed, len(renamed)))


def clauses_of(path: Path) -> list[list[int]]:
    lines = clean_copy(Case(str(path))).read_text().splitlines()[1:]
    return [[int(word) for word in line.split()[:-1]] for line in lines]


def family_named(name: str, options: argparse.Namespace) -> Family:
    folder = options.results.resolve() / "instances" / f"{name}-scrambled"
    if name in PROVED:
        files = cnfgen_families.FAMILIES[name](folder, SEED)
        return Family(name, files[::2], spaced(files[1::2], options.files), group=".+")
    if name in CIRCUITS:
        sources = spaced(half(options.data, name, "tuning"), TRAINING_FILES)
        sources += spaced(half(options.data, name, "report"), options.files)
        files = [write_scrambled(folder / each.stem, clauses_of(each)) for each in sources]
    else:
        draws = (
            random.Random(f"{SEED} {name} {n}")
            for n in range(min(options.files, 20) + TRAINING_FILES)
        )
        formulas = enumerate(map(domain_families.FAMILIES[name], draws))
        files = [write_scrambled(folder / f"{n}.cnf", clauses) for n, clauses in formulas]
    return Family(name, files[:TRAINING_FILES], files[TRAINING_FILES:], leading("cadical"), ".+")


def export_of_release(family: Family, options: argparse.Namespace) -> Path:
    folder: Path = options.results.resolve() / "searches" / f"{family.name}-{options.time}-release"
    if not (folder / SOLVER).exists():
        (config := Path(f"{folder}.toml")).write_text("test_share = 0.0\n")
        words: list[str | Path] = [
            "evolve",
            *family.training,
            "--run",
            folder,
            "--config",
            config,
            "--group",
            ".+",
        ]
        words += ["--time", options.time, "--seed", str(options.seed)]
        words = ["resume", folder] if (folder / "run.json").exists() else words
        command = [sys.executable, "-m", "adssec", *words, "--workers", str(options.workers)]
        subprocess.run(command, cwd=options.release, check=True)
    return folder / SOLVER


def with_proofs(family: Family, program: Path, options: argparse.Namespace) -> tuple[float, float]:
    """Our PAR-2, and that of the better of the two peers that write DRAT."""
    notes, proof = Notes(program.with_name("times.json")), program.with_name("timed.drat")

    def time_all(file: Path) -> dict[str, float]:
        times: dict[str, float] = {}
        for name in (str(program), "kissat", "cadical"):
            times |= timed({Path(name).name: [name, file]}, proof)
            proof.unlink(missing_ok=True)
        if times[SOLVER] <= CUTOFF:
            verify_solver(program, [Case(str(file))])
        return times

    rows = [notes.once(file.name, time_all, file) for file in family.unseen]
    sums = {name: sum(row[name] for row in rows) for name in rows[0]}
    return sums.pop(SOLVER), min(sums.values())


def main() -> None:
    parser = parser_for(__doc__)
    add_arguments(parser, (*CIRCUITS, *PROVED, *domain_families.FAMILIES), "2m")
    parser.add_argument("--seed", type=int, default=32, help="31 shaped a rule")
    parser.add_argument("--release", type=Path, help="a checkout of the release to compare with")
    options = parser.parse_args()
    if not options.release and set(options.families) & set(domain_families.FAMILIES):
        parser.error("the families over finite domains need --release")
    rows = []
    for name in options.families:
        family = family_named(name, options)
        run = evolved(family, options.seed, options, proofs=name in PROVED)
        program = run.folder.resolve() / SOLVER
        print(f"{name}: {run.summary()['leader']['changes']}", flush=True)
        if name in PROVED:
            rival, (ours, theirs) = "best peer", with_proofs(family, program, options)
        elif name in CIRCUITS:
            rival, seconds = "best peer", totals(family, {"ours": program}, options)[0]
            ours, theirs = seconds["ours"], seconds[rival]
        else:
            programs = {"ours": program, "release": export_of_release(family, options)}
            seconds = totals(family._replace(peers=(), cutoff=10), programs, options)[0]
            rival, ours, theirs = "release", seconds["ours"], seconds["release"]
        row = {"Family": name, "Files": len(family.unseen), "Our PAR-2": f"{ours:.3g}"}
        rows.append(row | {"Against": rival, "Times as fast": f"{theirs / ours:.3g}"})
        show(f"On unseen files, after {options.time} of search", rows)


if __name__ == "__main__":
    main()
