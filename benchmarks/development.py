"""Builds the solver for work on the engine: options at run time, and statistics."""

import argparse
import shutil
from pathlib import Path

from adssec.engine.engine_build import development_program
from adssec.engine.engine_source import heuristic_header
from adssec.runs.sources import load_heuristic


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path)
    parser.add_argument("--heuristic", default="modern", help="gives the formulas and defaults")
    parser.add_argument("--fast", action="store_true", help="leave out the assertions")
    options = parser.parse_args()
    header = heuristic_header({"Evolved": load_heuristic(options.heuristic, None)[1]})
    shutil.copy(development_program(header, checked=not options.fast), options.output)


if __name__ == "__main__":
    main()
