import random

import pytest

from adssec.errors import AdssecError
from adssec.instances.groups import describe_joins, find_groups, group_of
from adssec.solvers.reading import inspect_instance
from tests.instances.problems import keyed, unrolled, with_clues, with_own_edges
from tests.support import random_clauses, write_cnf


@pytest.fixture
def grouped(tmp_path):
    """The names of the formulas in each group."""

    def names_by_group(formulas, group=None):
        paths = {name: str(write_cnf(tmp_path / f"{name}.cnf", c)) for name, c in formulas.items()}
        found = find_groups(
            [inspect_instance(p, False, sketch=True) for p in paths.values()], group
        )
        members = {}
        for name, path in paths.items():
            members.setdefault(found[path], []).append(name)
        return sorted(members.values())

    return names_by_group


@pytest.mark.parametrize(("circuits", "bounds"), [(5, (8, 10, 14)), (2, range(8, 22))])
def test_a_circuit_at_several_bounds_is_one_group(grouped, circuits, bounds):
    formulas = {f"{seed}-{k}": unrolled(seed, k) for seed in range(circuits) for k in bounds}
    assert grouped(formulas) == [[f"{seed}-{k}" for k in bounds] for seed in range(circuits)]


def test_a_family_of_one_problem_is_one_group(grouped):
    whole = random_clauses(0, 300)
    assert len(grouped({n: whole[: 600 + 50 * n] for n in range(8)})) == 1


def test_reordered_and_thinned_copies_are_joined(grouped):
    formulas = {
        f"{seed}{copy}": random.Random(copy).sample(random_clauses(seed, 100), 400)
        for seed in range(4)
        for copy in "ab"
    }
    assert grouped(formulas) == [[f"{seed}a", f"{seed}b"] for seed in range(4)]


@pytest.mark.parametrize("problem", [keyed, with_clues, with_own_edges, random_clauses])
@pytest.mark.parametrize("count", [2, 12])
def test_problems_that_share_only_an_encoding_stay_apart(grouped, problem, count):
    assert len(grouped({seed: problem(seed) for seed in range(count)})) == count


def test_a_board_is_joined_over_its_horizons_but_not_with_other_boards(grouped):
    steps = random_clauses(99, 1200, 1)
    formulas = {f"{seed}-{t}": keyed(seed) + steps[:t] for seed in range(4) for t in (600, 1200)}
    assert grouped(formulas) == [[f"{seed}-600", f"{seed}-1200"] for seed in range(4)]


def test_tiny_formulas_are_joined_only_if_they_are_the_same(grouped):
    formulas = {"a": [[1, 2]], "b": [[2, 1]], "c": [[1, 2], [3]], "empty": []}
    assert grouped(formulas) == [["a", "b"], ["c"], ["empty"]]


def test_an_expression_overrides_the_content(grouped):
    formulas = {"a1": unrolled(0, 8), "b1": unrolled(0, 9), "b2": unrolled(1, 8)}
    assert grouped(formulas, "^.") == [["a1"], ["b1", "b2"]]


def test_the_joins_are_named():
    assert describe_joins({"/x/a": "/x/a", "/x/b": "/x/b"}) == []
    heading, line = describe_joins({"/x/a": "/x/a", "/x/b": "/x/a", "/x/c": "/x/c"})
    assert "3 files count as 2 group(s)" in heading and line == "  a, b"


def test_group_of():
    assert group_of("/a/k9-alu.cnf", r"\d-(\w+)") == "alu"
    assert group_of("/a/other.cnf", r"\d") == "/a/other.cnf"
    with pytest.raises(AdssecError, match="not a regular expression"):
        group_of("a.cnf", "(")
