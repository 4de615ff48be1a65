"""Three symmetric families and one of XORs, written by the `cnfgen` program.

Variables, signs and clauses are shuffled. The sizes are those at which the best peer needs about
0.1 to 5 seconds.
"""

import argparse
import itertools
import random
import shutil
import subprocess
from collections.abc import Callable, Mapping
from pathlib import Path

# Files whose names agree in this pattern pose nearly the same problem.
GROUP = r"^[^.]+"


def _graph(rng: random.Random, nodes: int, edges: int) -> bytes:
    pairs = rng.sample(list(itertools.combinations(range(1, nodes + 1), 2)), edges)
    return "".join([f"p edge {nodes} {edges}\n", *(f"e {a} {b}\n" for a, b in pairs)]).encode()


def _write(
    folder: Path,
    seed: int,
    formulas: Mapping[str, str],
    graphs: Mapping[str, tuple[int, int]] | None = None,
) -> list[Path]:
    """One file for each name, from its arguments to `cnfgen`. Files that are there are kept.

    `graphs` gives the nodes and edges of a random graph for a name. It is drawn here, since
    `cnfgen` draws those of its arguments before it reads its seed.
    """
    program = shutil.which("cnfgen")
    if program is None:
        raise SystemExit("cnfgen is not on the PATH; install it with: pip install cnfgen")
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for name, arguments in formulas.items():
        path = folder / f"{name}.seed{seed}.cnf"
        if not path.exists():
            rng = random.Random(path.name)
            command = [program, "-q", "--seed", str(rng.randrange(1, 2**31)), *arguments.split()]
            graph = _graph(rng, *graphs[name]) if graphs else b""
            text = subprocess.check_output([*command, "-T", "shuffle"], input=graph)
            unfinished = path.with_suffix(".part")
            unfinished.write_bytes(text)
            unfinished.replace(path)
        paths.append(path)
    return paths


def pigeonhole(folder: Path, seed: int) -> list[Path]:
    """More pigeons than holes, in three variants."""
    variants = {"plain": "", "functional": "--functional", "matching": "--functional --onto"}
    formulas = {
        f"php-{pigeons}-{holes}.{variant}": f"php {pigeons} {holes} {flags}"
        for holes, most in ((8, 15), (9, 16))
        for pigeons in range(holes + 1, most + 1)
        for variant, flags in variants.items()
    }
    return _write(folder, seed, formulas)


def colouring(folder: Path, seed: int) -> list[Path]:
    """Random graphs that are a little too dense for their colours."""
    sizes = [(6, nodes, 14.5 + 0.095 * nodes) for nodes in range(72, 111, 3)]
    sizes += [(7, nodes, 14 + 0.19 * nodes) for nodes in range(48, 74, 2)]
    sizes += [(8, nodes, 16 + 0.24 * nodes) for nodes in range(40, 53)]
    formulas, graphs = {}, {}
    for colours, nodes, degree in sizes:
        name = f"kcolor-{colours}-{nodes}"
        formulas[name] = f"kcolor {colours} dimacs -"
        graphs[name] = nodes, round(nodes * degree / 2)
    return _write(folder, seed, formulas, graphs)


def clique_colouring(folder: Path, seed: int) -> list[Path]:
    """A graph with a clique that is larger than its number of colours, in three shuffles."""
    sizes = [(10, 4, 3), (11, 4, 3), (12, 4, 3), (11, 5, 3), (12, 6, 3), (8, 5, 4), (8, 6, 4)]
    sizes += [(8, 7, 4), (9, 4, 3), (7, 6, 5), (8, 7, 5), (8, 8, 5), (10, 5, 3)]
    formulas = {
        f"clique-{nodes}-{clique}-{colours}.{copy}": f"cliquecoloring {nodes} {clique} {colours}"
        for nodes, clique, colours in sizes
        for copy in "abc"
    }
    return _write(folder, seed, formulas)


def tseitin(folder: Path, seed: int) -> list[Path]:
    """Odd charges on random graphs of degree four."""
    formulas = {f"tseitin-{nodes}": f"tseitin {nodes} 4" for nodes in range(40, 440, 10)}
    return _write(folder, seed, formulas)


FAMILIES: dict[str, Callable[[Path, int], list[Path]]] = {
    "pigeonhole": pigeonhole,
    "colouring": colouring,
    "clique-colouring": clique_colouring,
    "tseitin": tseitin,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="gets one folder for each family")
    parser.add_argument("--seed", type=int, required=True, help="1 was used for tuning")
    options = parser.parse_args()
    for name, write in FAMILIES.items():
        print(f"{name}: {len(write(options.folder / name, options.seed))} files")


if __name__ == "__main__":
    main()
