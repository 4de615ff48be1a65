"""A store on a shuffled stream of four families, and then on a fifth, with `learn` between batches.

Each instance is timed before it is learnt from. The store's time is the CPU time of the whole
`adssec solve` command, Python's start included; its rivals are exported binaries. The best single
candidate is picked with hindsight, by its CPU time on the last third itself.
"""

import argparse
import compileall
import itertools
import json
import random
import shutil
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

from cnfgen_families import colouring
from common import parser_for, show
from families import half
from timings import ANSWERS, time_once

import adssec
from adssec.continuous.fitting import with_switches, without_switches
from adssec.continuous.knowledge import Knowledge, penalised
from adssec.continuous.programs import model_text, parse_model
from adssec.continuous.store import Store
from adssec.engine.choosing import STOCK, Model
from adssec.evaluation.replay import replay
from adssec.evidence import weigh
from adssec.instances.datasets import load_dataset, write_dataset
from adssec.outputs import replacing, write_whole
from adssec.solvers.interface import Case
from adssec.solvers.reading import clean_copy

ADSSEC = [sys.executable, "-m", "adssec"]
CUTOFF = 10
BATCHES, DRIFT_BATCH = 6, 15
# With the 39 files of colouring and half of zamkeller, these make 150 or more.
GENERATED = {"unif-k5": 48, "miter": 42}


class Notes:
    """Each step's result, so that none is done twice."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._known = json.loads(path.read_text()) if path.exists() else {}

    def once(self, key: str, work: Callable[..., Any], *arguments: object) -> Any:
        if key not in self._known:
            self._known[key] = work(*arguments)
            write_whole(self._path, json.dumps(self._known))
        return self._known[key]


def generated(name: str, count: int, folder: Path, seed: int, **sizes: int) -> list[Path]:
    dataset = load_dataset(name)
    dataset = replace(dataset, count=count, seed=seed, sizes=dataset.sizes | sizes)
    return write_dataset(dataset, folder / name)


def batches_of(options: argparse.Namespace, folder: Path) -> list[list[Path]]:
    files = colouring(folder / "colouring", options.seed)
    for name, count in GENERATED.items():
        files += generated(name, count, folder, options.seed)
    for packed in half(options.data, "zamkeller", "tuning" if options.seed == 1 else "report"):
        files.append(folder / "zamkeller" / packed.stem)
        if not files[-1].exists():
            write_whole(files[-1], clean_copy(Case(str(packed))).read_bytes())
    random.Random(options.seed).shuffle(files)
    files = files[: options.most]
    cuts = [len(files) * number // BATCHES for number in range(BATCHES + 1)]
    drift = generated("tseitin", 2 * DRIFT_BATCH, folder, options.seed, vertices=24)
    batches = [files[cuts[number] : cuts[number + 1]] for number in range(BATCHES)]
    return [*batches, drift[:DRIFT_BATCH], drift[DRIFT_BATCH:]]


def timed(commands: Mapping[str, Sequence[str | Path]], file: Path) -> dict[str, float]:
    """PAR-2, side by side."""
    runs = {name: time_once([*command, file], CUTOFF) for name, command in commands.items()}
    failed = any(run.status not in ANSWERS and run.seconds < CUTOFF / 2 for run in runs.values())
    if failed or {run.status for run in runs.values()} >= set(ANSWERS):
        raise RuntimeError(f"a solver fails on {file}, or two disagree: {runs}")
    return {name: run.seconds if run.solved else 2 * CUTOFF for name, run in runs.items()}


def ticks(model: Model, file: Path, most: float = CUTOFF * 1e9, **way: object) -> float:
    task = {"model": model.to_plain(), "case": {"path": str(file)}, "proof": False, **way}
    run = replay(task | {"ticks": int(most), "cpu_seconds": 4 * CUTOFF, "memory_mb": None})["run"]
    return penalised({"ticks": most} | run)


def learn(store: Path, snapshot: Path, options: argparse.Namespace) -> None:
    workers = ["--workers", str(options.workers)] if options.workers else []
    subprocess.run([*ADSSEC, "learn", str(store), "--time", options.learn, *workers], check=True)
    shutil.rmtree(snapshot, ignore_errors=True)
    with replacing(snapshot, folder=True) as draft:
        draft.mkdir()
        for path in store.glob("*.json"):
            shutil.copy(path, draft)


def opened(snapshot: Path) -> tuple[Model, Knowledge]:
    store = Store.open(snapshot)
    model = parse_model(store, model_text(store))
    return model, Knowledge.read(store, model)


def best_single(
    candidates: Mapping[str, adssec.Heuristic], files: Sequence[Path], folder: Path
) -> tuple[str, list[float]]:
    """And its times. The one that is ahead always runs next, so the hopeless ones stop early."""
    everyone = {STOCK: Model().stock, **candidates}
    programs = {name: adssec.export(each, folder / name) for name, each in everyone.items()}
    spent: dict[str, list[float]] = {name: [] for name in programs}
    while len(spent[name := min(spent, key=lambda each: sum(spent[each]))]) < len(files):
        spent[name].append(timed({name: [programs[name]]}, files[len(spent[name])])[name])
    return name, spent[name]


def best_detour(model: Model, knowledge: Knowledge, file: Path, cost: float) -> float:
    """More than any model could reach at these checkpoints, since it also picks up luck."""
    everyone = replace(model, candidates=knowledge.candidates)
    for checkpoint, name in itertools.product((250, 1000, 4000), everyone.places):
        cost = min(cost, ticks(everyone, file, cost, detour=[checkpoint, name]))
    return cost


def ways_to_choose(snapshot: Path, files: Sequence[Path]) -> dict[str, list[float]]:
    model, knowledge = opened(snapshot)
    once = without_switches(model)
    ways = {
        "once": once,
        "at each restart, where `learn` has adopted it": model,
        "at each restart, adopted or not": with_switches(
            once, knowledge, knowledge.measured(False)
        ),
    }
    distinct = {way.key: way for way in ways.values()}
    costs = {key: [ticks(way, file) for file in files] for key, way in distinct.items()}
    luckiest = [
        best_detour(once, knowledge, *pair) for pair in zip(files, costs[once.key], strict=True)
    ]
    found = {name: costs[way.key] for name, way in ways.items()}
    return found | {"the best switch for each file, with hindsight": luckiest}


def lead(holder: Sequence[float], challenger: Sequence[float]) -> str:
    evidence = weigh(holder, challenger, range(len(holder)))
    low, high = evidence.interval or (0, float("inf"))
    return f"{evidence.ratio:.2f} ({low:.2f} to {high:.2f})"


def totals(rows: Sequence[Mapping[str, float]]) -> dict[str, object]:
    sums = {name: sum(row[name] for row in rows) for name in rows[0]}
    return {"files": len(rows), **sums, "share of stock": sums["store"] / sums["stock"]}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seed", type=int, default=2, help="1 was used for development")
    parser.add_argument("--learn", default="50s", help="the time for each `learn`")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--most", type=int, help="cut the stream to this length")
    options = parser.parse_args()
    folder = options.results.absolute() / f"stream-{options.seed}"
    batches, store = batches_of(options, folder / "instances"), folder / "store"
    notes = Notes(folder / "notes.json")

    # As an installation does, or each start would compile the Python anew.
    compileall.compile_dir(Path(adssec.__file__).parent, quiet=1)
    stock = adssec.export(None, folder / "stock")
    write_whole(tiny := folder / "tiny.cnf", "p cnf 1 1\n1 0\n")
    # The first call builds the solver, which is done once on a machine.
    idle = {"stock": [stock], "store": [*ADSSEC, "solve", folder / "idle"]}
    starts = [timed(idle, tiny) for _ in range(12)][1:]
    added = median(row["store"] - row["stock"] for row in starts)

    times: dict[Path, dict[str, float]] = {}
    solvers = {"stock": [stock], "store": [*ADSSEC, "solve", store]}
    for number, batch in enumerate(batches):
        if number:
            notes.once(f"learn {number}", learn, store, folder / f"before-{number}", options)
        times |= {file: notes.once(f"time {file.name}", timed, solvers, file) for file in batch}

    last = {folder / f"before-{n}": batches[n] for n in range(2 * BATCHES // 3, BATCHES)}
    files = [file for batch in last.values() for file in batch]
    candidates = {n: each for at in last for n, each in opened(at)[1].candidates.items()}
    name, single = notes.once("fastest single", best_single, candidates, files, folder)
    rows = {f: times[f] | {"single": seconds} for f, seconds in zip(files, single, strict=True)}
    ways = [notes.once(f"ways {at.name}", ways_to_choose, at, part) for at, part in last.items()]

    show(
        "CPU seconds of each batch; the last two are a new family",
        [{"batch": n + 1, **totals([times[f] for f in batch])} for n, batch in enumerate(batches)],
    )
    families = {
        file.parent.name: [r for f, r in rows.items() if f.parent == file.parent] for file in files
    }
    show(
        f"The last third; the best single candidate is {name}",
        [{"family": k, **totals(v)} for k, v in (families | {"all": [*rows.values()]}).items()],
    )
    own = [row["store"] for row in rows.values()]
    show(
        "The store's speed-up on the last third, with its 95% interval",
        [
            {
                "over": rival,
                "speed-up": lead([row[rival] for row in rows.values()], own),
                "target": target,
            }
            for rival, target in (("stock", 2.0), ("single", 1.2))
        ],
    )
    costs = {way: [cost for part in ways for cost in part[way]] for way in ways[0]}
    show(
        "Choosing on the last third, in ticks",
        [
            {
                "the model chooses": way,
                "runs changed": sum(a != b for a, b in zip(costs["once"], each, strict=True)),
                "speed-up": lead(costs["once"], each),
            }
            for way, each in costs.items()
        ],
    )
    print(f"\n`adssec solve` adds {added:.3f} s to an exported solver; the target is 0.2 s")


if __name__ == "__main__":
    main()
