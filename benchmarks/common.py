"""What the benchmarks share: their arguments, resumable runs and tables."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import adssec
from adssec.heuristics.files import heuristic_file_text
from adssec.heuristics.named import engine_space
from adssec.instances.collect import collect_instances
from adssec.instances.datasets import dataset_names
from adssec.outputs import write_whole

PEERS = ("minisat", "glucose", "kissat", "cadical", "clasp")
Solvers = Mapping[str, str | Path | Sequence[str]]


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that holds the public families")
    parser.add_argument(
        "--results", type=Path, default=Path("runs/benchmarks"), help="the folder to fill or resume"
    )
    return parser


def family(name: str, options: argparse.Namespace, most: int | None = None) -> list[Path]:
    """Its files, or at most so many of them, evenly spaced in the order of their names."""
    source = name if name in dataset_names() else options.data / name
    paths = sorted(collect_instances([source], options.results / "instances"))
    count = min(most or len(paths), len(paths))
    return [paths[(2 * place + 1) * len(paths) // (2 * count)] for place in range(count)]


def write_formula(path: Path, clauses: Sequence[Sequence[int]]) -> Path:
    variables = max(abs(literal) for clause in clauses for literal in clause)
    lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, "\n".join([f"p cnf {variables} {len(clauses)}", *lines, ""]))
    return path


def finished_run(
    command: str, instances: Sequence[Path], folder: Path, **settings: Any
) -> adssec.Run:
    if not (folder / "run.json").exists():
        getattr(adssec, command)(instances, run=folder, **settings)
    elif not adssec.load_run(folder).finished:
        adssec.resume(folder)
    return adssec.load_run(folder)


def unseen_instances(run: adssec.Run) -> list[Path]:
    return [Path(path) for path in run.instances.query("set == 'test'")["instance"]]


def heuristic_file(path: Path, solver: str, parts: Mapping[str, object]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(heuristic_file_text(engine_space(solver).checked(parts), solver))
    return path


def timed(
    instances: Sequence[Path], solvers: Solvers, folder: Path, **options: Any
) -> adssec.Comparison:
    comparison = adssec.compare(instances, solvers, run=folder, **options)
    if comparison is None:
        sys.exit()
    return comparison


def par2_totals(comparison: adssec.Comparison) -> dict[str, float]:
    rows = comparison.summary.iloc[:-1]
    return dict(zip(rows["solver"], rows["par2"] * rows["instances"], strict=True))


def show(title: str, rows: Sequence[Mapping[str, object]]) -> None:
    """As a Markdown table."""
    table = pd.DataFrame(rows).map(lambda cell: f"{cell:.2f}" if isinstance(cell, float) else cell)
    lines = [list(table.columns), ["---"] * len(table.columns), *table.to_numpy().tolist()]
    print(
        f"\n{title}\n",
        *(f"| {' | '.join(map(str, line))} |" for line in lines),
        sep="\n",
        flush=True,
    )
