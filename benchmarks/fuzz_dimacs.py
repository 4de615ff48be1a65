"""Fuzz the DIMACS reader under AddressSanitizer and UBSan.

    python benchmarks/fuzz_dimacs.py --seconds 60 [--seed N] [SAMPLE_FILES...]

Each mutated file must be refused with a message, or read as a well-formed formula.
The first one that is not is kept, and the exit status is 1.
"""

import argparse
import bz2
import gzip
import lzma
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from adssec.processes.running import Limits, run_process
from adssec.processes.scratch import scratch_folder
from adssec.resources import SOLVER_TEMPLATES
from adssec.solvers.reading import reader_flags
from adssec.solvers.toolchain import run_compiler

BATCH = 500
SAMPLES = [
    b"c a comment\np cnf 4 3\n1 -2 0\n2 3\n-4 0 -1 0\n",
    b"p cnf 3 2\r\n1 2 3 0\r\n-1 -2 0\r\n%\r\n0\r\n",
    b"1 2 0 -3 0",
]
WORDS = [
    *b"p cnf wcnf c % 0 - -0 + x a h < 268435455 268435456 2147483648 4000001 BZh".split(),
    *(b" ", b"\n", b"\r", b"\t", b"\0", b"\x1a", b"\xef\xbb\xbf", b"\xff\xfe", b"9" * 30),
]


def mutate(rng: random.Random, data: bytes) -> bytes:
    for _ in range(rng.randrange(4)):
        start = rng.randint(0, len(data))
        end = start + rng.choice((0, 0, 1, 3, len(data)))
        patch = rng.choice((b"", rng.choice(WORDS), rng.randbytes(1), data[start // 2 : start]))
        data = data[:start] + patch + data[end:]
    return data


def make_input(rng: random.Random, samples: list[bytes]) -> bytes:
    data = mutate(rng, rng.choice(samples))
    roll = rng.random()
    if roll < 0.02:
        return mutate(rng, rng.choice((gzip, bz2, lzma)).compress(data))
    if roll < 0.12:
        encoding = rng.choice(("utf-16", "utf-16-be", "utf-32", "utf-32-be"))
        return mutate(rng, data.decode("latin-1").encode(encoding))
    # A file of whole pages is read into the heap, which the sanitizer watches; others are mapped.
    return data.rjust(4096) if roll < 0.6 else data


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("samples", nargs="*", type=Path, help="more files to mutate")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    samples = SAMPLES + [path.read_bytes()[:4000] for path in arguments.samples]
    driver = scratch_folder() / "fuzz"
    checks = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-D_GLIBCXX_ASSERTIONS"]
    source = Path(__file__).with_suffix(".cpp")
    run_compiler(["-g", *checks, "-I", SOLVER_TEMPLATES, *reader_flags(), source, "-o", driver])

    rng = random.Random(arguments.seed)
    paths = [scratch_folder() / f"{number}.cnf" for number in range(BATCH)]
    verdicts: Counter[str] = Counter()
    deadline = time.monotonic() + arguments.seconds
    while time.monotonic() < deadline:
        for path in paths:
            path.write_bytes(make_input(rng, samples))
        finished = run_process([driver, *paths], Limits(wall_seconds=120))
        lines = finished.stdout.splitlines()
        if (finished.ended, finished.code) != ("exit", 0):
            culprit = paths[min(len(lines), BATCH - 1)]
            kept = shutil.copy(culprit, tempfile.mkdtemp(prefix="dimacs-failure-"))
            print(f"{finished.stderr}\nthe reader failed on {kept}")
            return 1
        verdicts.update(lines)
    print(f"no failure in {verdicts.total()} files: {dict(verdicts)}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
