"""Whole programs on our library, before and after `evolve --app`, and on the peers.

    python benchmarks/applications.py DATA --cadical PREFIX/lib/libcadical.so

DATA holds aiger-hwmcc20, wcnf-seating4 and feature-models. A family's groups go in turn, by name,
to a tuning half and a report half. Whatever is on record is not run again.
"""

import argparse
import json
import re
import shlex
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from common import finished_run, parser_for, show
from contests import spaced

import adssec
from adssec.engine.in_program import run_program
from adssec.evaluation.runs import PAR
from adssec.instances.packing import unpacked
from adssec.processes.running import Limits
from adssec.solvers.interface import INSTANCE, Outcome
from adssec.solvers.toolchain import run_compiler

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent / "examples"
CUTOFF = 10.0
# So that no design with dozens of properties stands for its whole family.
MOST_OF_A_GROUP = 4


@dataclass(frozen=True)
class Application:
    folder: str
    group: str
    # The most files of the report half.
    most: int


APPLICATIONS = {
    "maxsat": Application("wcnf-seating4", r"^seat\d+", 20),
    "ic3": Application("aiger-hwmcc20", "^[A-Za-z]+", 40),
    "backbones": Application("feature-models", "^[A-Za-z]+", 40),
}
# A command, and what it adds to the environment.
Entrant = tuple[Sequence[str], dict[str, str]]


def half(name: str, which: str, options: argparse.Namespace) -> list[Path]:
    """Unpacked, since the programs read plain files."""
    application, groups = APPLICATIONS[name], dict[str, list[Path]]()
    for path in sorted((options.data / application.folder).iterdir()):
        # The eCos boards of that one source are all close relatives.
        label = "Kn_ppel" if "Kn_ppel" in path.name else re.findall(application.group, path.name)[0]
        groups.setdefault(label, []).append(path)
    folder = options.results / "inputs" / name / which
    folder.mkdir(parents=True, exist_ok=True)
    for label in sorted(groups)[which == "report" :: 2]:
        for path in spaced(groups[label], MOST_OF_A_GROUP):
            with path.open("rb") as file:
                (folder / f"{label}+{path.stem}").write_bytes(unpacked(file).read())
    return sorted(folder.iterdir())


def command_of(name: str, options: argparse.Namespace) -> list[str]:
    if name == "maxsat":
        return [sys.executable, str(EXAMPLES / "maxsat.py"), INSTANCE]
    folder = options.results
    linking = [f"-L{folder}", "-lipasir", f"-Wl,-rpath,{folder}", "-o", str(folder / name)]
    run_compiler(["-O2", "-I", folder, EXAMPLES / f"{name}.cpp", *linking])
    return [str(folder / name), INSTANCE]


def peers_of(name: str, command: list[str], options: argparse.Namespace) -> dict[str, Entrant]:
    """Glucose has no library to link, so only PySAT's program meets it."""
    if name == "maxsat":
        names = {"CaDiCaL": "cadical300", "Glucose": "glucose42", "MiniSat": "minisat22"}
        return {peer: ([*command, word], {}) for peer, word in names.items()}
    minisat = options.results / "libminisat-ipasir.so"
    flags = ["-O3", "-DNDEBUG", "-fpermissive", "-w", "-fPIC", "-shared", f"-I{options.results}"]
    run_compiler([*flags, HERE / "minisat_ipasir.cpp", "-lminisat", "-o", minisat])
    libraries = {"CaDiCaL": options.cadical.resolve(), "MiniSat": minisat}
    return {peer: (command, {"LD_PRELOAD": str(path)}) for peer, path in libraries.items()}


def seconds_on(entrants: dict[str, Entrant], stored: Path, path: Path) -> dict[str, float]:
    """PAR-2. They take turns on the file, so that all meet the same load."""
    if not (record := stored / f"{path.name}.json").exists():
        runs = {k: run_program(c, str(path), Limits(CUTOFF), e) for k, (c, e) in entrants.items()}
        if len({run.ending for run in runs.values() if run.outcome is Outcome.ENDED}) > 1:
            sys.exit(f"the solvers disagree on {path}: {runs}")
        seconds = {k: r.seconds if r.ending else PAR * CUTOFF for k, r in runs.items()}
        record.write_text(json.dumps(seconds))
    return dict(json.loads(record.read_text()))


def measured(name: str, options: argparse.Namespace) -> dict[str, object]:
    command, label = command_of(name, options), f"{name}-{options.time}-{options.seed}"
    settings = {"time": options.time, "seed": options.seed, "workers": options.cores}
    settings |= {"app": shlex.join(command), "group": r"^[^+]+", "test_share": 0.0}
    run = finished_run("evolve", half(name, "tuning", options), options.results / label, **settings)
    entrants = peers_of(name, command, options)
    for side, library in {"stock": options.results / "libipasir.so", "ours": run.solver}.items():
        variable = "ADSSEC_LIBRARY" if name == "maxsat" else "LD_PRELOAD"
        entrants[side] = command, {variable: str(library)}
    (stored := options.results / f"{label}-times").mkdir(exist_ok=True)
    files = spaced(half(name, "report", options), APPLICATIONS[name].most)
    with ProcessPoolExecutor(options.cores) as pool:
        rows = list(pool.map(partial(seconds_on, entrants, stored), files))
    rows = [row for row in rows if min(row.values()) < CUTOFF]
    totals = {side: sum(row[side] for row in rows) for side in entrants}
    best = min(totals.keys() - {"stock", "ours"}, key=totals.__getitem__)
    print(name, totals, {side: sum(row[side] > CUTOFF for row in rows) for side in entrants})
    return {
        "Program": name,
        "Files": len(rows),
        "Children": len(run.evaluations),
        "The solver's share": run.summary()["calls"]["solver_share"],
        "Best peer": best,
        "Its seconds": totals[best],
        "Stock over it": totals[best] / totals["stock"],
        "Evolved over it": totals[best] / totals["ours"],
        "Evolved over stock": totals["stock"] / totals["ours"],
    }


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--cadical", type=Path, required=True, help="its shared library")
    parser.add_argument("--programs", nargs="+", choices=APPLICATIONS, default=APPLICATIONS)
    parser.add_argument("--time", default="10m")
    parser.add_argument("--seed", type=int, default=41)
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    options.results = options.results.resolve() / "applications"
    options.results.mkdir(parents=True, exist_ok=True)
    adssec.export(None, options.results / "libipasir.so", form="library")
    show("CPU time on unseen inputs", [measured(name, options) for name in options.programs])


if __name__ == "__main__":
    main()
