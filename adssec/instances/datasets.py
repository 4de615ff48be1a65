"""Descriptions of generated families, and writing their instances."""

import inspect
import os
import random
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from adssec.errors import AdssecError, did_you_mean, warn, writing_into
from adssec.instances.generators import GENERATORS
from adssec.outputs import write_whole
from adssec.resources import DATASETS
from adssec.textfiles import check_format, read_toml, refuse_unknown_keys

FORMAT = 1
_KEYS = ("format", "generator", "count", "seed", "sizes")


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
    if "format" in table:
        check_format(path, table["format"], FORMAT)
    try:
        return _checked(path.stem, table)
    except AdssecError as error:
        raise AdssecError(f"{path}: {error}") from None


def _checked(name: str, table: Mapping[str, Any]) -> Dataset:
    refuse_unknown_keys(table, _KEYS)
    _require(table, _KEYS, "above")
    if not isinstance(sizes := table["sizes"], dict):
        raise AdssecError("'sizes' must be a table: write [sizes] above its entries")
    if (generator := str(table["generator"])) not in GENERATORS:
        raise AdssecError(f"unknown generator '{generator}'; {did_you_mean(generator, GENERATORS)}")
    wanted = inspect.getfullargspec(GENERATORS[generator]).kwonlyargs
    refuse_unknown_keys(sizes, wanted, _KEYS)
    _require(sizes, wanted, "below")
    for key, value in {**sizes, "count": table["count"]}.items():
        if type(value) is not int or value < 1:
            raise AdssecError(f"'{key}' must be a whole number from 1 up, not {value!r}")
    if type(table["seed"]) is not int:
        raise AdssecError(f"'seed' must be a whole number, not {table['seed']!r}")
    return Dataset(name, generator, sizes, table["count"], table["seed"])


def _require(table: Mapping[str, object], keys: Collection[str], side: str) -> None:
    for key in keys:
        if key not in table:
            place = "" if key == "sizes" else f" {side} [sizes]"
            raise AdssecError(f"'{key}' is missing; add it{place}")


def write_dataset(dataset: Dataset, folder: Path) -> list[Path]:
    """Write the missing instances. If a name is taken by other content, write nothing."""
    paths = [folder / f"{dataset.name}-{number:04}.cnf" for number in range(dataset.count)]
    missing, cut = [], []
    for number, path in enumerate(paths):
        if not os.path.lexists(path):
            missing.append(number)
            continue
        text = dataset.text(number).encode()
        if not (path.is_file() and text.startswith(found := path.read_bytes())):
            raise AdssecError(f"{path} exists with other content; choose another folder")
        cut += [number] * (found != text)
    if cut:
        warn(f"{len(cut)} files of {folder} are cut off, and are written again")
    with writing_into(folder):
        for number in (*missing, *cut):
            write_whole(paths[number], dataset.text(number))
    return paths
