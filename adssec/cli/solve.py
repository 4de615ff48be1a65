"""`adssec solve`: its help. `main` hands any other words to the solver, which reads them itself."""

import argparse

from adssec.errors import AdssecError

EXAMPLE = "adssec solve my/store formula.cnf proof.drat"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("store", metavar="STORE", help="a folder, which is made on first use")
    add("file", nargs="?", metavar="FILE", help="DIMACS, plain or packed (default: standard input)")
    add("proof", nargs="?", metavar="PROOF", help="receives a DRAT proof")
    add("-t", "--time", metavar="S", help="give up after S seconds on the wall clock")
    for flags, text in {
        ("-q", "--quiet"): "print no counters",
        ("-n",): "print no model",
        ("--binary",): "write binary DRAT",
        ("--accept-truncated",): "read a file that has fewer clauses than its header says",
    }.items():
        add(*flags, action="store_true", help=text)


def run(arguments: argparse.Namespace) -> int:
    """Reached only if the call for help stands after `--`."""
    raise AdssecError("unexpected argument '--'; see 'adssec solve --help'")
