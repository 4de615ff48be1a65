import pytest

from adssec.instances import split
from adssec.instances.groups import group_of
from adssec.instances.split import fair_order

PATHS = [f"/x-y/c{circuit}-{bound}.cnf" for circuit in range(20) for bound in range(5)]


def split_instances(paths, shares, seed, group):
    return split.split_instances(paths, shares, seed, {p: group_of(p, group) for p in paths})


def test_sets_are_disjoint_seeded_and_near_their_shares():
    sets = split_instances(PATHS, [0.6, 0, 0.1, 0.3], 1, None)
    assert [len(paths) for paths in sets] == [60, 0, 10, 30]
    assert sorted(path for paths in sets for path in paths) == sorted(PATHS)
    assert sets == split_instances(PATHS[::-1], [0.6, 0, 0.1, 0.3], 1, None)
    assert sets != split_instances(PATHS, [0.6, 0, 0.1, 0.3], 2, None)


def test_siblings_stay_together():
    sets = split_instances(PATHS, [3, 1], 1, "^[^-]+")
    first, second = ({path.split("-")[1] for path in paths} for paths in sets)
    assert (len(first), len(second)) == (15, 5) and not first & second


@pytest.mark.parametrize(("count", "sizes"), [(0, [0, 0, 0]), (2, [1, 1, 0]), (3, [1, 1, 1])])
def test_each_set_gets_one_before_any_gets_two(count, sizes):
    assert list(map(len, split_instances(PATHS[:count], [0.01, 0.9, 0.09], 1, None))) == sizes


def test_a_mix_of_groups_and_lone_files_reaches_every_set():
    def tested_siblings(folder, seed):
        lone = [f"{folder}/lone{number}.cnf" for number in range(100)]
        _, test = split_instances([*PATHS[:50], *lone], [0.8, 0.2], seed, r"^c\d+")
        return len(set(test) - set(lone))

    assert {tested_siblings("/other", seed) for seed in range(20)} == {10}
    assert 7 < sum(tested_siblings("/x-y", seed) for seed in range(100)) / 100 < 13


def test_the_first_few_of_a_mix_have_each_folders_share_and_unlike_groups():
    circuits = [{"path": f"circuits/{n}.cnf", "group": f"c{n % 4}"} for n in range(20)]
    lone = [{"path": f"random/{n}.cnf", "group": f"r{n}"} for n in range(40)]
    for seed in range(5):
        order = fair_order([*circuits, *lone], range(60), seed)
        assert sorted(order) == list(range(60))
        assert sum(number < 20 for number in order[:30]) == 10
        assert {number % 4 for number in order[:12] if number < 20} == {0, 1, 2, 3}
