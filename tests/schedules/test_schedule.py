import itertools
import math
import random

import numpy as np
import pytest

from adssec.errors import AdssecError
from adssec.schedules.cross_validation import cross_validate, ppfolio_like
from adssec.schedules.runtimes import RuntimeTable
from adssec.schedules.schedule import (
    Slice,
    compute_schedule,
    performance,
    share_spare_time,
    solving_times,
)

NO = math.inf
TABLE_1 = [[1, NO, 3], [5, NO, 2], [8, 1, NO], [NO, NO, 2], [NO, 6, NO], [NO, 8, NO]]


def table_of(rows, cutoff, folds=()):
    instances = tuple(f"i{n + 1}" for n in range(len(rows)))
    solvers = tuple(f"s{n + 1}" for n in range(len(rows[0])))
    return RuntimeTable(instances, solvers, np.array(rows, dtype=float), cutoff, folds)


def random_rows(seed, instances, solvers, longest):
    rng = random.Random(seed)
    return [
        [rng.randint(1, longest) if rng.random() < 0.45 else NO for _ in range(solvers)]
        for _ in range(instances)
    ]


def slices_of(schedule):
    return {part.solver: part.seconds for unit in schedule.units for part in unit}


def result_of(table, units):
    return performance(solving_times(table, units), table.cutoff)


def arrangements(slices, units, cutoff, ordered):
    """Every way to put the used solvers on the units."""
    used = [solver for solver, seconds in enumerate(slices) if seconds]
    for places in itertools.product(range(units), repeat=len(used)):
        groups = [[s for s, p in zip(used, places, strict=True) if p == u] for u in range(units)]
        if all(sum(slices[s] for s in group) <= cutoff for group in groups):
            yield from itertools.product(*map(itertools.permutations, groups)) if ordered else [1]


def brute_force_slices(rows, units, cutoff):
    choices = [{0, *(t for t in column if t <= cutoff)} for column in zip(*rows, strict=True)]
    return min(
        (
            sum(all(t > limit for t, limit in zip(row, slices, strict=True)) for row in rows),
            sum(seconds**2 for seconds in slices),
        )
        for slices in itertools.product(*choices)
        if any(arrangements(slices, units, cutoff, ordered=False))
    )


def brute_force_total(rows, slices, units, cutoff):
    def time(row, groups):
        ends = [
            sum(slices[before] for before in group[:place]) + row[solver]
            for group in groups
            for place, solver in enumerate(group)
            if row[solver] <= slices[solver]
        ]
        return min(ends, default=cutoff)

    every = arrangements(slices, units, cutoff, ordered=True)
    return min(sum(time(row, groups) for row in rows) for groups in every)


def test_the_papers_table_on_one_unit():
    table = table_of(TABLE_1, 10)
    schedule = compute_schedule(table, 1, 60)
    assert slices_of(schedule) == {"s1": 1, "s2": 6, "s3": 2}
    result = result_of(table, schedule.units)
    assert (result.timeouts, result.total_seconds) == (1, 30)


def test_the_papers_table_on_two_units():
    table = table_of(TABLE_1, 8)
    schedule = compute_schedule(table, 2, 60)
    for units in (schedule.units, share_spare_time(schedule.units, 8)):
        result = result_of(table, units)
        assert (result.timeouts, result.total_seconds) == (0, 22)


@pytest.mark.parametrize("units", [1, 2, 3])
@pytest.mark.parametrize("seed", range(12))
def test_slices_and_order_agree_with_brute_force(seed, units):
    rows, cutoff = random_rows(seed, 12, 4 + seed % 2, 7), (14, 8, 6)[units - 1]
    table = table_of(rows, cutoff)
    schedule = compute_schedule(table, units, 60)
    slices = [slices_of(schedule).get(solver, 0) for solver in table.solvers]
    result = result_of(table, schedule.units)
    assert schedule.timeouts_proved and schedule.norm_proved and schedule.order_proved
    assert all(sum(part.seconds for part in unit) <= cutoff for unit in schedule.units)
    assert (result.timeouts, sum(s**2 for s in slices)) == brute_force_slices(rows, units, cutoff)
    assert result.total_seconds == brute_force_total(rows, slices, units, cutoff)


def test_with_no_time_the_schedule_is_valid_and_not_called_optimal():
    table = table_of(random_rows(1, 80, 8, 100), 100)
    schedule = compute_schedule(table, 1, 1e-9)
    assert not (schedule.timeouts_proved or schedule.norm_proved or schedule.order_proved)
    assert sum(slices_of(schedule).values()) <= 100
    assert result_of(table, schedule.units).timeouts <= np.isinf(table.seconds).sum(axis=0).min()


@pytest.mark.parametrize(
    ("rows", "cutoff", "expected"),
    [
        ([[0.07, NO], [NO, 0.2301]], 0.301, {"s1": 0.07, "s2": 0.231}),
        ([[0, NO], [NO, 120.2]], 5000, {"s1": 1, "s2": 121}),
        ([[NO, NO]], 10, {}),
    ],
)
def test_rounding_suits_the_scale(rows, cutoff, expected):
    assert slices_of(compute_schedule(table_of(rows, cutoff), 1, 60)) == expected


def test_spare_time_is_shared_equally_on_each_unit():
    units = [[Slice("a", 1), Slice("b", 3)], [Slice("c", 2)], []]
    assert share_spare_time(units, 10) == [[Slice("a", 4), Slice("b", 6)], [Slice("c", 10)], []]


def test_cross_validation_never_trains_on_the_fold_it_tests():
    table = table_of([[1, NO], [1, NO], [NO, 1], [NO, 1]], 10, folds=(1, 1, 2, 2))
    result = cross_validate(table, 1, 2, 60)
    timeouts = {name: baseline.timeouts for name, baseline in result.baselines.items()}
    assert result.own_folds and result.schedule.timeouts == 4 and result.schedule.par10 == 100
    assert timeouts == {"single_best": 4, "uniform": 0, "ppfolio_like": 0, "oracle": 0}
    assert cross_validate(table, 1, 4, 60).schedule.timeouts == 0
    with pytest.raises(AdssecError, match="--folds"):
        cross_validate(table, 1, 5, 60)


def test_ppfolio_like_picks_solvers_that_complement_each_other():
    twins = [[1, 1, NO, NO, NO], [1, 1, NO, NO, NO]]
    rows = [*twins, [NO, NO, 2, NO, NO], [NO, NO, NO, 3, NO], [NO, NO, NO, NO, 9]]
    table = table_of(rows, 9)
    assert result_of(table, ppfolio_like(table, 1, 60)).timeouts == 1
    assert ppfolio_like(table, 2, 60)[1] == [Slice("s5", 9)]
