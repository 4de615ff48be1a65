"""Descriptions of generated families, and writing their instances."""

import inspect
import os
import random
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from adssec.errors import AdssecError, did_you_mean
from adssec.instances.generators import GENERATORS
from adssec.resources import DATASETS
from adssec.textfiles import check_format, read_toml

FORMAT = 1


@dataclass(frozen=True)
class Dataset:
    name: str
    generator: str
    sizes: dict[str, int]
    count: int
    seed: int

    def text(self, number: int) -> str:
        """One instance as DIMACS. It does not depend on the name or the count."""
        rng = random.Random(f"{self.seed}/{number}")
        try:
            clauses = GENERATORS[self.generator](rng, **self.sizes)
        except AdssecError as error:
            raise AdssecError(f"cannot generate {self.name}: {error}") from None
        literals = {literal for clause in clauses for literal in clause}
        words = {literal: str(literal) for literal in literals}
        sizes = " ".join(f"{name}={size}" for name, size in sorted(self.sizes.items()))
        return (
            f"c adssec {self.generator} {sizes} seed={self.seed} number={number}\n"
            f"p cnf {max(map(abs, literals))} {len(clauses)}\n"
        ) + "".join([" ".join(map(words.__getitem__, clause)) + " 0\n" for clause in clauses])


def dataset_names() -> list[str]:
    return sorted(path.stem for path in DATASETS.glob("*.toml"))


def load_dataset(family: str) -> Dataset:
    """A bundled dataset by name, or any description by its path."""
    path = DATASETS / f"{family}.toml" if family in dataset_names() else Path(family)
    if not path.is_file():
        hint = did_you_mean(family, dataset_names())
        raise AdssecError(f"'{family}' is neither a dataset nor a description file; {hint}")
    table = read_toml(path)
    _check_keys(path, table, ("format", "generator", "count", "seed", "sizes"))
    check_format(path, table["format"], FORMAT)
    generator, sizes = str(table["generator"]), table["sizes"]
    if generator not in GENERATORS:
        hint = did_you_mean(generator, GENERATORS)
        raise AdssecError(f"{path}: unknown generator '{generator}'; {hint}")
    if not isinstance(sizes, dict):
        raise AdssecError(f"{path}: 'sizes' must be a table")
    _check_keys(path, sizes, inspect.getfullargspec(GENERATORS[generator]).kwonlyargs)
    for key, value in {**sizes, "count": table["count"]}.items():
        if type(value) is not int or value < 1:
            raise AdssecError(f"{path}: '{key}' must be a whole number from 1 up, not {value!r}")
    if type(table["seed"]) is not int:
        raise AdssecError(f"{path}: 'seed' must be a whole number, not {table['seed']!r}")
    return Dataset(path.stem, generator, sizes, table["count"], table["seed"])


def _check_keys(path: Path, table: Mapping[str, object], keys: Collection[str]) -> None:
    for key in table:
        if key not in keys:
            raise AdssecError(f"{path}: unknown key '{key}'; {did_you_mean(key, keys)}")
    for key in keys:
        if key not in table:
            raise AdssecError(f"{path}: '{key}' is missing; add it")


def write_dataset(dataset: Dataset, folder: Path) -> list[Path]:
    """Write the missing instances. If a name is taken by any other content, write nothing."""
    paths = [folder / f"{dataset.name}-{number:04}.cnf" for number in range(dataset.count)]
    missing = []
    for number, path in enumerate(paths):
        if not os.path.lexists(path):
            missing.append(number)
        elif not path.is_file() or path.read_bytes() != dataset.text(number).encode():
            raise AdssecError(f"{path} exists with other content; choose another folder")
    for number in missing:
        _write_whole(paths[number], dataset.text(number))
    return paths


def _write_whole(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(text.encode())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
