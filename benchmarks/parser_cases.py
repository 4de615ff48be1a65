"""Run the exported solver on a table of DIMACS files with expected answers, such as Kissat's.

The table is tab-separated, with the columns `file` and `expected`. A SAT or UNSAT row must get
that answer; any other file must be read, or refused with its name.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import adssec

STATUSES = {10: "SAT", 20: "UNSAT", 1: "refused"}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    table = parser.parse_args().table
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder, table.open(newline="") as lines:
        solver = adssec.export(None, Path(folder, "solver"))
        for row in csv.DictReader(lines, delimiter="\t"):
            path = table.parent / row["file"]
            done = subprocess.run([solver, path], capture_output=True, timeout=600)
            found = STATUSES.get(done.returncode)
            named = found != "refused" or path.name.encode() in done.stderr
            right = found == row["expected"] if row["expected"].endswith("SAT") else found and named
            tally[f"{row['expected']}: {found}" if right else "failed"] += 1
            if not right:
                print(f"{path}: expected {row['expected']}, got {done.returncode}: {done.stderr!r}")
    print(*(f"{count:4} {kind}" for kind, count in sorted(tally.items())), sep="\n")
    return int("failed" in tally)


if __name__ == "__main__":
    sys.exit(main())
