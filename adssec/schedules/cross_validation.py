"""How schedules do on unseen instances, beside the aspeed paper's baselines."""

import random
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from adssec.errors import AdssecError
from adssec.schedules.integer_program import IntegerProgram
from adssec.schedules.runtimes import RuntimeTable
from adssec.schedules.schedule import (
    Performance,
    Slice,
    Units,
    compute_schedule,
    performance,
    share_spare_time,
    solving_times,
)


@dataclass(frozen=True)
class CrossValidation:
    folds: int
    own_folds: bool
    # In how many folds the fewest timeouts were proved.
    optimal_folds: int
    schedule: Performance
    baselines: dict[str, Performance]


def cross_validate(
    table: RuntimeTable, units: int, folds: int, time_limit: float
) -> CrossValidation:
    """Uses the table's own folds if it has that many. The time limit is for each fold."""
    count = len(table.instances)
    if not 2 <= folds <= count:
        raise AdssecError(f"cannot split {count} instance(s) into {folds} folds; change --folds")
    own_folds = len(set(table.folds)) == folds
    shuffled = [n % folds for n in random.Random(0).sample(range(count), count)]
    fold_of = np.array(table.folds if own_folds else shuffled)
    times = defaultdict(list)
    optimal_folds = 0
    for fold in np.unique(fold_of):
        training, test = table.subset(fold_of != fold), table.subset(fold_of == fold)
        schedule = compute_schedule(training, units, time_limit)
        optimal_folds += schedule.timeouts_proved
        candidates = {
            "schedule": share_spare_time(schedule.units, table.cutoff),
            "single_best": single_best(training),
            "uniform": uniform(training, units),
            "ppfolio_like": ppfolio_like(training, units, time_limit),
        }
        for name, candidate in candidates.items():
            times[name].append(solving_times(test, candidate))
        times["oracle"].append(test.seconds.min(axis=1))
    results = {name: performance(np.concatenate(t), table.cutoff) for name, t in times.items()}
    return CrossValidation(folds, own_folds, optimal_folds, results.pop("schedule"), results)


def single_best(table: RuntimeTable) -> Units:
    return _equal_slices([_ranked(table)[:1]], table.cutoff)


def uniform(table: RuntimeTable, units: int) -> Units:
    return _equal_slices([table.solvers[unit::units] for unit in range(units)], table.cutoff)


def ppfolio_like(table: RuntimeTable, units: int, time_limit: float) -> Units:
    """The most complementary three solvers sharing the first unit, and one on each other unit."""
    ranked = _ranked(table)
    alone = min(units, len(ranked)) - 1
    sharing = min(3, len(ranked) - alone)
    program = IntegerProgram()
    shares, owns = ({name: program.variable() for name in ranked} for _ in range(2))
    program.require(dict.fromkeys(shares.values(), 1), least=sharing, most=sharing)
    program.require(dict.fromkeys(owns.values(), 1), least=alone, most=alone)
    for name in ranked:
        program.require({shares[name]: 1, owns[name]: 1}, most=1)
    objective = {}
    for row in table.seconds:
        seconds = dict(zip(table.solvers, row, strict=True))
        ways = [shares[name] for name in ranked if seconds[name] <= table.cutoff / sharing]
        ways += [owns[name] for name in ranked if seconds[name] <= table.cutoff]
        solved = program.variable(integral=False)
        program.require({**dict.fromkeys(ways, 1), solved: -1}, least=0)
        objective[solved] = -1
    values, _ = program.minimise(objective, time.monotonic() + time_limit)
    if values is None:
        first, others = ranked[alone : alone + sharing], ranked[:alone]
    else:
        first, others = ([n for n in ranked if values[role[n]] > 0.5] for role in (shares, owns))
    return _equal_slices([first, *([name] for name in others)], table.cutoff)


def _ranked(table: RuntimeTable) -> list[str]:
    """The solvers by timeouts, then by time."""
    results = [performance(column, table.cutoff) for column in table.seconds.T]
    keys = {s: (r.timeouts, r.total_seconds) for s, r in zip(table.solvers, results, strict=True)}
    return sorted(keys, key=keys.__getitem__)


def _equal_slices(units: Sequence[Sequence[str]], cutoff: float) -> Units:
    return [[Slice(name, cutoff / len(unit)) for name in unit] for unit in units]
