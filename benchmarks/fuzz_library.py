"""Random sequences of calls to the library, under random heuristics, against PySAT's CaDiCaL."""

import argparse
import importlib
import sys
import tempfile
from collections import Counter
from pathlib import Path

SEQUENCES_EACH = 500


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequences", type=int, default=100_000)
    options = parser.parse_args()
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
    check = importlib.import_module("tests.library.sequences").check_sequences
    seen: Counter[object] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for heuristic in range(options.sequences // SEQUENCES_EACH):
            seen += check(heuristic, SEQUENCES_EACH, Path(folder))
    print(f"no disagreement in {options.sequences:,} sequences; answers: {dict(seen)}")


if __name__ == "__main__":
    main()
