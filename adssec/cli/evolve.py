"""`adssec evolve`: the main job."""

import argparse

from adssec.cli.flags import add_settings

EXAMPLE = "mpirun -n 32 python -m adssec evolve my/cnfs --time 1h --run runs/mine"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "instances",
        nargs="*",
        metavar="INSTANCES",
        help="files, folders, lists or a dataset (default: a two-minute demonstration)",
    )
    add_settings(parser, "evolve")


def run(arguments: argparse.Namespace) -> int:
    from adssec.api.jobs import evolve

    evolve(**vars(arguments))
    return 0
