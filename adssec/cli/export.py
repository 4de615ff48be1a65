"""`adssec export`: a standalone solver."""

import argparse

from adssec.engine.sharing import POOLING, SHARING

EXAMPLE = 'adssec export runs/mine -o solver\n  adssec export --score "(s + i) / 2" -o acids'


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "source",
        nargs="?",
        metavar="RUN",
        help="a run folder, store, heuristic file or name, or schedule (default: the stock solver)",
    )
    add("-o", "--output", required=True, metavar="FILE", help="what to write")
    add("--solver", metavar="NAME", help="manysat, or any that evolve takes")
    add("--score", metavar="FORMULA", help="use this score formula")
    forms = parser.add_mutually_exclusive_group()
    for form, text in {
        "source": "write a folder of source files instead",
        "library": "write an IPASIR library instead: static if FILE ends in .a, else shared",
    }.items():
        forms.add_argument(f"--{form}", dest="form", action="store_const", const=form, help=text)
    parser.set_defaults(form="binary")
    add("--as-minisat", action="store_true", help="behave as 'minisat IN OUT' does")
    add("--native", action="store_true", help="compile for this processor alone")
    add("--profile", action="store_true", help="use profile-guided optimisation")
    add("--verify", action="store_true", help="check its models, and its proofs independently")
    add(
        "--instances",
        action="append",
        default=[],
        metavar="PATH",
        help="for --profile and --verify (default: a sample of the run's training set)",
    )
    add("--accept-changes", action="store_true", help="build from a changed source of your solver")
    add("--threads", type=int, metavar="N", help="build a solver with this many threads")
    add("--share", metavar="POLICY", help=f"how threads share clauses: {', '.join(SHARING)}")
    add("--pool", metavar="METHOD", help=f"how threads pool their phases: {', '.join(POOLING)}")
    add("--cores", type=int, metavar="N", help="let the threads take turns on this many cores")
    add(
        "--with",
        dest="commands",
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help="how to run one of a schedule's solvers",
    )


def run(arguments: argparse.Namespace) -> int:
    from adssec.api.exports import export
    from adssec.runs.entrants import parse_command

    arguments.commands = dict(map(parse_command, arguments.commands))
    target = export(**vars(arguments))
    print(f"wrote {target}" + "; its models and proofs passed the check" * arguments.verify)
    return 0
