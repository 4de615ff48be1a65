"""`adssec starter`: write or check the description and header that connect a user's solver."""

import argparse
import os
import shlex
from pathlib import Path

from adssec.errors import AdssecError
from adssec.outputs import write_whole
from adssec.resources import SOLVER_TEMPLATES

EXAMPLE = "adssec starter my/solver\n  adssec starter my/solver --check"
_DESCRIPTION = "adssec.toml"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="the top of the solver's source")
    parser.add_argument(
        "--check",
        action="store_true",
        help="write nothing, and test the description step by step; DIR may be the file itself",
    )


def run(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder
    if arguments.check:
        _check(str(folder / _DESCRIPTION if folder.is_dir() else folder))
    else:
        _write(folder)
    return 0


def _write(folder: Path) -> None:
    from adssec.outside.hooks import SCORE_SPACE, render_header

    if not folder.is_dir():
        raise AdssecError(f"{folder} is not a folder; name the top of your solver's source")
    description, header = folder / _DESCRIPTION, folder / "adssec.h"
    for path in (description, header):
        if os.path.lexists(path):
            raise AdssecError(f"{path} exists; move it away to get a new one, or add --check")
    write_whole(description, (SOLVER_TEMPLATES / "starter/adssec.toml").read_text())
    write_whole(header, render_header(SCORE_SPACE.stock))
    print(
        f"Wrote {description} and {header}. Next:\n"
        "  1. Include adssec.h in your solver, and call its functions as their comments say.\n"
        "  2. Set 'build', 'binary' and [counters] in adssec.toml.\n"
        f"  3. adssec starter {shlex.quote(str(folder))} --check\n"
        f"  4. adssec evolve INSTANCES --solver {shlex.quote(str(description))}"
    )


def _check(spec: str) -> None:
    from adssec.loading import load_solver
    from adssec.outside.selfcheck import full_check

    solver = load_solver(spec)
    space = solver.space
    slots = ", ".join(space.terminals) or "none"
    print(f"ok: {spec} is read; formulas: {slots}; options: {len(space.parameters)}", flush=True)
    for line in full_check(solver):
        print(f"ok: {line}", flush=True)
    for remark in solver.remarks:
        print(f"note: {remark}")
    print(f"Next: adssec evolve INSTANCES --solver {shlex.quote(spec)}")
