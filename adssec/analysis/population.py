"""The population over time, replayed from the journal: diversity, fronts and ancestry."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from statistics import fmean
from typing import TypeVar

from adssec.analysis.history import History, judges_whole_record
from adssec.heuristics.formula import Node
from adssec.records import is_child
from adssec.runs.journal import Record

T = TypeVar("T")


def thinned(items: Sequence[T], most: int) -> list[T]:
    """At most this many, evenly spread, with the first and the last among them."""
    if len(items) <= most:
        return list(items)
    return [items[n * (len(items) - 1) // (most - 1)] for n in range(most)]


def numbered(history: History) -> Iterator[tuple[int, Record]]:
    """Each evaluation record, with the number of individuals up to and including it."""
    count = 0
    for record in history.of_type("evaluation"):
        count += is_child(record)
        yield count, record


def populations(history: History, most: int) -> list[tuple[int, list[Record]]]:
    """The members at evenly spread moments, each with the number of individuals until then."""
    moments = set(thinned(range(len(history.of_type("evaluation"))), most))
    members: set[int] = set()
    samples, current_round = [], 0
    for moment, (count, record) in enumerate(numbered(history)):
        if record["round"] != current_round:
            members, current_round = set(), record["round"]
        if record["survived"] and ("extends" not in record or judges_whole_record(record)):
            members.update(n for n in [record.get("extends", record["id"])] if n is not None)
        elif not record["survived"]:
            members -= {record.get("extends")}
        members -= {record["replaced"], *record["removed"]}
        if moment in moments:
            samples.append((count, [history.individuals[number] for number in sorted(members)]))
    return samples


def trees(history: History, individual: Record) -> dict[str, Node]:
    """Its score formula, and every other formula that it changes."""
    changes = individual["changes"]
    heuristic = history.stock.with_parts(changes)
    return {
        slot: heuristic.tree(slot) for slot in heuristic.formulas if slot in ("score", *changes)
    }


def formula_size(history: History, individual: Record) -> int:
    return sum(tree.size() for tree in trees(history, individual).values())


def _traits(history: History, individual: Record) -> set[Hashable]:
    formulas = trees(history, individual)
    return {
        *((slot, node) for slot, tree in formulas.items() for node in tree.walk()),
        *(change for change in individual["changes"].items() if change[0] not in formulas),
    }


def diversity(history: History, most: int) -> list[tuple[int, float]]:
    """Over time, how many subtrees and parameter values two members do not share, on average."""
    traits: dict[int, set[Hashable]] = {}
    curve = []
    for count, members in populations(history, most):
        holders: Counter[Hashable] = Counter()
        for member in members:
            if member["id"] not in traits:
                traits[member["id"]] = _traits(history, member)
            holders.update(traits[member["id"]])
        if (size := len(members)) > 1:
            unshared = sum(held * (size - held) for held in holders.values())
            curve.append((count, 2 * unshared / (size * (size - 1))))
    return curve


def primitive_shares(history: History, individuals: Sequence[Record]) -> dict[str, float]:
    """The share of these individuals whose score formula holds each operator and terminal."""
    holders: Counter[str] = Counter()
    for individual in individuals:
        nodes = trees(history, individual)["score"].walk()
        holders.update({n.symbol if isinstance(n.symbol, str) else "constant" for n in nodes})
    return {symbol: count / len(individuals) for symbol, count in sorted(holders.items())}


def cost(individual: Record) -> float:
    """Its training score: the mean over the objectives."""
    return fmean(individual["scores"].values())


def survivors(history: History) -> list[Record]:
    """All who were ever members. A loser's score rests on fewer cases, and is not comparable."""
    return [i for i in history.individuals.values() if i["survived"]]


def front(points: Sequence[tuple[float, float]]) -> list[int]:
    """The places of the points that no other beats on both counts, from left to right."""
    places: list[int] = []
    for place in sorted(range(len(points)), key=points.__getitem__):
        if not places or points[place][1] < points[places[-1]][1]:
            places.append(place)
    return places


def ancestry(history: History) -> list[Record]:
    """The line of first parents that ends in the winner, oldest first."""
    line: dict[int, Record] = {}
    number = history.winner["id"]
    while number in history.individuals and number not in line:
        line[number] = history.individuals[number]
        number = next(iter(line[number]["parents"]), None)
    return list(line.values())[::-1]
