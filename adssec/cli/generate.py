"""`adssec generate`: write a seeded family of instances."""

import argparse
from dataclasses import replace
from pathlib import Path

from adssec.errors import AdssecError
from adssec.instances.datasets import dataset_names, load_dataset, write_dataset

EXAMPLE = "adssec generate unif-k5 -o cnfs --count 50"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    families = ", ".join(dataset_names())
    parser.add_argument("family", metavar="FAMILY", help=f"{families}, or a description file")
    parser.add_argument(
        "-o", "--output", metavar="DIR", type=Path, required=True, help="the folder to write to"
    )
    parser.add_argument("--count", metavar="N", type=int, help="how many (default: the family's)")
    parser.add_argument("--seed", metavar="N", type=int, help="the seed (default: the family's)")


def run(arguments: argparse.Namespace) -> int:
    dataset = load_dataset(arguments.family)
    if arguments.count is not None:
        if arguments.count < 1:
            raise AdssecError(f"--count must be at least 1, not {arguments.count}")
        dataset = replace(dataset, count=arguments.count)
    if arguments.seed is not None:
        dataset = replace(dataset, seed=arguments.seed)
    paths = write_dataset(dataset, arguments.output)
    print(f"{arguments.output} holds {len(paths)} instances of {dataset.name}")
    return 0
