"""A store on a stream of three families, of which one holds most of the time.

    python benchmarks/uneven_stream.py DATA

`learn` runs after each batch. Each file is timed before it is learnt from, in turns with the stock
solver, and the store's time includes Python's start. Whatever is on record is not run again.
"""

import random

from common import parser_for, show
from families import half
from stream import ADSSEC, Notes, generated, learn, timed, totals

import adssec
from adssec.outputs import write_whole
from adssec.solvers.interface import Case
from adssec.solvers.reading import clean_copy

BATCH = 20


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--heavy", default="coinsgrid", help="the family that holds the time")
    parser.add_argument("--seed", type=int, default=31)
    parser.add_argument("--learn", default="100s", help="the time for each `learn`")
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    folder = options.results.absolute() / f"uneven-{options.heavy}-{options.seed}"
    files = generated("tseitin", 27, folder, options.seed, vertices=18)
    files += generated("miter", 27, folder, options.seed)
    for packed in half(options.data, options.heavy, "report"):
        files.append(folder / options.heavy / packed.stem)
        write_whole(files[-1], clean_copy(Case(str(packed))).read_bytes())
    random.Random(options.seed).shuffle(files)

    notes, store = Notes(folder / "notes.json"), folder / "store"
    solvers = {"stock": [adssec.export(None, folder / "stock")], "store": [*ADSSEC, "solve", store]}
    times = {}
    for place, file in enumerate(files):
        if place and place % BATCH == 0:
            notes.once(f"learn {place}", learn, store, folder / "snapshot", options)
        times[file] = notes.once(f"time {file.name}", timed, solvers, file)
    learnt = {file: times[file] for file in files[BATCH:]}
    names = sorted({file.parent.name for file in files})
    parts = {name: [t for f, t in learnt.items() if f.parent.name == name] for name in names}
    parts |= {"all after the first batch": [*learnt.values()], "all": [*times.values()]}
    show("CPU seconds", [{"": name, **totals(rows)} for name, rows in parts.items()])


if __name__ == "__main__":
    main()
