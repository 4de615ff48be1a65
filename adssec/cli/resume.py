"""`adssec resume`: going on with a run."""

import argparse

from adssec.cli.flags import add_workers

EXAMPLE = "adssec resume runs/mine --time 30m"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("run", metavar="RUN", help="the folder of an evolve or portfolio run")
    add("--time", default=0, metavar="T", help="time for this command (default: what is left)")
    add("--evaluations", type=int, default=0, metavar="N", help="the run's new total")
    add("--accept-changes", action="store_true", help="go on although your solver has changed")
    add_workers(parser)


def run(arguments: argparse.Namespace) -> int:
    from adssec.api.jobs import resume

    resume(**vars(arguments))
    return 0
