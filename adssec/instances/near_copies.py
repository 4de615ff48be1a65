"""Telling from their sketches which formulas are one problem, such as a circuit at several bounds.

Two formulas are near-copies if the larger holds much of what sets the smaller apart from the rest
of the family. An encoding that all files share therefore joins none of them. A smaller
overlap is enough among a few files, but over many it would chain a whole family together.
solver_templates/dimacs/tool/sketch.hpp says what a sketch samples.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

_LARGE_OVERLAP, _SMALL_OVERLAP = 2 / 3, 1 / 4
# What more files share than this is likelier a variant of the encoding than one problem.
_FEW_FILES, _FEW_SHARE = 10, 1 / 3
# What all files share still counts a little, or a family of one problem would fall apart.
_LEAST_WEIGHT = 0.002
# With fewer sampled items, an overlap may be chance.
_FEWEST_ITEMS = 16
# With this share of its clauses in common, a formula numbers its variables as the other does.
_SAME_NUMBERING = 0.5
# Fewer unit clauses are a query, such as "the bad state at step k", and not the problem's data.
_FEWEST_GIVENS = 8
# These keep the work linear in the number of files.
_MOST_LOOKUPS, _MOST_CANDIDATES = 2000, 8


class _Sample(NamedTuple):
    """All of a formula's hashes up to `limit`."""

    limit: int
    hashes: frozenset[int]

    @classmethod
    def parse(cls, text: str) -> "_Sample":
        limit, *hashes = map(int, text.split())
        return cls(limit, frozenset(hashes))


class _Sketch(NamedTuple):
    size: int
    clauses: _Sample
    shapes: _Sample
    units: _Sample


def _smaller_first(one: _Sample, other: _Sample) -> list[frozenset[int]]:
    """The parts of the two samples that cover the same hashes."""
    limit = min(one.limit, other.limit)
    return sorted((frozenset(filter(limit.__ge__, s.hashes)) for s in (one, other)), key=len)


def _weight(holders: int, files: int) -> float:
    """How far an item sets its holders apart."""
    return _LEAST_WEIGHT + ((1 - holders / files) * min(1, _FEW_FILES / holders)) ** 2


class _Family:
    """One kind of sample of every file."""

    def __init__(self, samples: Sequence[_Sample]) -> None:
        self._samples = samples
        self._holders: defaultdict[int, list[int]] = defaultdict(list)
        for number, sample in enumerate(samples):
            for item in sample.hashes:
                self._holders[item].append(number)
        self._weights = {
            item: _weight(len(holders), len(samples)) for item, holders in self._holders.items()
        }

    def candidates(self, number: int) -> list[int]:
        """The files that share most of this one's rarest items."""
        shared, lookups = Counter[int](), 0
        for item in sorted(self._samples[number].hashes, key=lambda h: (-self._weights[h], h)):
            if len(holders := self._holders[item]) > 1:
                shared.update(holders)
                if (lookups := lookups + len(holders)) > _MOST_LOOKUPS:
                    break
        del shared[number]
        return [other for other, _ in shared.most_common(_MOST_CANDIDATES)]

    def overlap(self, one: int, other: int) -> float:
        smaller, larger = _smaller_first(self._samples[one], self._samples[other])
        shared = sum(self._weights[item] for item in smaller & larger)
        whole = sum(self._weights[item] for item in smaller)
        return shared / whole if len(smaller) >= _FEWEST_ITEMS else 0


def _have_other_givens(one: _Sketch, other: _Sketch) -> bool:
    """A key, a board or a puzzle's clues are a few unit clauses, which a sample of all may miss."""
    smaller, larger = _smaller_first(one.clauses, other.clauses)
    if len(smaller & larger) < _SAME_NUMBERING * len(smaller):
        return False
    fewer, more = _smaller_first(one.units, other.units)
    contradictions = sum(unit ^ 1 in more for unit in fewer - more)
    # A longer unrolling may deny the shorter one's query.
    if contradictions > (0 if one.size == other.size else 1):
        return True
    return len(fewer) >= _FEWEST_GIVENS and 2 * len(fewer & more) < len(fewer)


def _overlaps(sketches: Sequence[_Sketch]) -> Iterator[tuple[int, int, float]]:
    """Not of all pairs, but of enough to link the files of each problem."""
    for samples in ([s.clauses for s in sketches], [s.shapes for s in sketches]):
        family = _Family(samples)
        pairs = {(min(n, m), max(n, m)) for n in range(len(samples)) for m in family.candidates(n)}
        for one, other in sorted(pairs):
            overlap = family.overlap(one, other)
            if overlap >= _SMALL_OVERLAP and not _have_other_givens(sketches[one], sketches[other]):
                yield one, other, overlap


def near_copies(files: Sequence[Mapping[str, Any]]) -> list[set[int]]:
    """The places in the inspected `files`, as a set for each problem."""
    from scipy.cluster.hierarchy import DisjointSet

    sketches = [_Sketch(each["clauses"], *map(_Sample.parse, each["sketch"])) for each in files]
    first_with_hash: dict[str, int] = {}
    copies = [(n, first_with_hash.setdefault(each["hash"], n), 1.0) for n, each in enumerate(files)]
    links = [*copies, *_overlaps(sketches)]
    related, joined = DisjointSet(range(len(files))), DisjointSet(range(len(files)))
    for one, other, _ in links:
        related.merge(one, other)
    few = min(_FEW_FILES, max(2, _FEW_SHARE * len(files)))
    for one, other, overlap in links:
        if overlap >= _LARGE_OVERLAP or related.subset_size(one) <= few:
            joined.merge(one, other)
    return list(joined.subsets())
