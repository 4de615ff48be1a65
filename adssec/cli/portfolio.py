"""`adssec portfolio`: solvers that complement each other."""

import argparse

from adssec.cli.flags import add_settings

EXAMPLE = "adssec portfolio my/cnfs --size 4 --time 1h --with kissat=kissat"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "instances", nargs="+", metavar="INSTANCES", help="files, folders, lists or a dataset"
    )
    add_settings(parser, "portfolio")


def run(arguments: argparse.Namespace) -> int:
    from adssec.api.jobs import portfolio

    portfolio(**vars(arguments))
    return 0
