"""`adssec starter`: write the description and the header that connect a user's solver."""

import argparse
import os
import shlex
from pathlib import Path

from adssec.errors import AdssecError
from adssec.outputs import write_whole
from adssec.resources import SOLVER_TEMPLATES

EXAMPLE = "adssec starter my/solver"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="the top of the solver's source")


def run(arguments: argparse.Namespace) -> int:
    from adssec.solvers.outside import SCORE_SPACE, render_header

    folder: Path = arguments.folder
    if not folder.is_dir():
        raise AdssecError(f"{folder} is not a folder; name the top of your solver's source")
    description, header = folder / "adssec.toml", folder / "adssec.h"
    for path in (description, header):
        if os.path.lexists(path):
            raise AdssecError(f"{path} exists; move it away to get a new one")
    write_whole(description, (SOLVER_TEMPLATES / "starter/adssec.toml").read_text())
    write_whole(header, render_header(SCORE_SPACE.stock))
    print(
        f"Wrote {description} and {header}. Next:\n"
        "  1. Include adssec.h in your solver, and call its functions as their comments say.\n"
        "  2. Set 'build', 'binary' and [counters] in adssec.toml.\n"
        f"  3. adssec evolve INSTANCES --solver {shlex.quote(str(description))}"
    )
    return 0
