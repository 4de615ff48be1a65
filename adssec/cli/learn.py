"""`adssec learn`: idle time, spent on the formulas that `adssec solve` has recorded."""

import argparse
import time
from pathlib import Path

from adssec.cli.flags import add_workers
from adssec.errors import AdssecError
from adssec.runs.settings import parse_duration

EXAMPLE = "nice adssec learn my/store --time 1h"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("store", type=Path, metavar="STORE", help="a folder that 'adssec solve' has made")
    add("--time", default="10m", metavar="T", help="time for the whole command (default 10m)")
    add_workers(parser)


def run(arguments: argparse.Namespace) -> int:
    started = time.monotonic()
    from adssec.evaluation.tasks import HANDLER
    from adssec.workers.launch import run_with_pool
    from adssec.workers.pool import Pool
    from adssec.workers.stopping import StopRequest

    def lead(pool: Pool) -> None:
        if not (seconds := parse_duration("time", arguments.time)):
            raise AdssecError("--time is 0; write a time such as 90s, 10m or 1h30m")
        from adssec.api.master import say
        from adssec.continuous.learning import learn

        learn(arguments.store, pool, stop, say, (started, started + seconds))

    with StopRequest() as stop:
        run_with_pool(HANDLER, lead, arguments.workers)
    return 0
