"""SMAC3 tuning a solver's parameters on the same workers, with the same measure."""

import logging
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import ConfigSpace
from smac import AlgorithmConfigurationFacade, Scenario
from smac.acquisition.maximizer import LocalAndSortedRandomSearch
from smac.main.config_selector import ConfigSelector
from smac.model.random_forest import RandomForest
from smac.runhistory import TrialValue

from adssec.evaluation.runs import cost_or_estimate, cost_per_second
from adssec.evaluation.tasks import HANDLER
from adssec.heuristics.heuristic import Space
from adssec.heuristics.parameter import Parameter, Value
from adssec.loading import load_solver
from adssec.solvers.interface import SOLVED
from adssec.workers.batches import run_tasks
from adssec.workers.launch import run_with_pool
from adssec.workers.pool import Plain, Pool

# SMAC3 has no adaptive capping for such a cost, so a tight fixed cap saves it time.
_CAP = 3
_NO_CAP = 1e12


class Target(NamedTuple):
    solver: str = "modern"
    # CPU seconds for one run.
    cutoff: float = 60
    # On so many instances, the stock solver runs first, to set the scale of costs and caps.
    baseline: int = 40

    @property
    def space(self) -> Space:
        return load_solver(self.solver).space


_ENGINE = Target()


def _dimension(parameter: Parameter) -> Any:
    name, default = parameter.name, parameter.default
    if isinstance(default, bool | str):
        return ConfigSpace.Categorical(name, parameter.choices or (True, False), default=default)
    if parameter.scale == "near-one":
        bounds = (1 - parameter.high, 1 - parameter.low)
        return ConfigSpace.Float(name, bounds, default=1 - default, log=True)
    kind = ConfigSpace.Integer if isinstance(default, int) else ConfigSpace.Float
    log = parameter.scale == "log"
    return kind(name, (parameter.low or int(log), parameter.high), default=default, log=log)


def _configuration_space(target: Target, seed: int) -> Any:
    space = ConfigSpace.ConfigurationSpace(seed=seed)
    tunable = [parameter for parameter in target.space.parameters.values() if parameter.evolves]
    space.add([_dimension(parameter) for parameter in tunable])
    for parameter in tunable:
        needs = [
            ConfigSpace.InCondition(space[parameter.name], space[n], list(v))
            for n, v in parameter.needs
            if n in space
        ]
        if needs:
            space.add(ConfigSpace.AndConjunction(*needs) if len(needs) > 1 else needs[0])
    return space


def _parts(target: Target, configuration: Any) -> dict[str, Value]:
    declared = target.space.parameters
    parts = {name: type(declared[name].default)(v) for name, v in configuration.items()}
    for name, value in parts.items():
        if (parameter := declared[name]).scale == "near-one":
            parts[name] = min(max(1 - float(value), parameter.low), parameter.high)
    return parts


def _configuration(target: Target, space: Any, parts: dict[str, Value]) -> Any:
    """The inverse of `_parts`."""
    declared = target.space.parameters
    values = {name: parts[name] for name in space if declared[name].is_active(parts)}
    values |= {n: 1 - float(v) for n, v in values.items() if declared[n].scale == "near-one"}
    return ConfigSpace.Configuration(space, values)


def _trial(target: Target, parts: dict[str, Value], path: str, cap: float) -> Plain:
    step = {"case": {"path": path}, "cap": cap, "seconds": target.cutoff}
    task = {
        "kind": "trial",
        "solver": target.solver,
        "measure": "ticks",
        "strikes": 1,
        "memory_mb": None,
    }
    return task | {"members": [target.space.checked(parts).to_plain()], "steps": [step]}


class _BatchedSelector(ConfigSelector):  # type: ignore[misc, unused-ignore]
    """Finds the same best setting in one prediction, where SMAC3 makes one for each."""

    def _get_x_best(self, settings: Any) -> tuple[Any, float]:
        costs = self._model.predict_marginalized(settings)[0][:, 0]
        return settings[costs.argmin()], costs.min()


def _same_setting(one: Any, other: Any) -> bool:
    return type(one) is type(other) and one.get_array().tobytes() == other.get_array().tobytes()


def _tuner(scenario: Any, starts: Sequence[Any]) -> Any:
    """SMAC3's set-up for algorithm configuration, with a cheaper search of its model.

    Its defaults suit runs of minutes. With runs this short they leave the workers mostly idle,
    and so do instance features, which cost a prediction for each instance.
    """
    space, seed = scenario.configspace, scenario.seed
    # SMAC3 scans lists of every setting so far, and the usual comparison builds two dictionaries.
    ConfigSpace.Configuration.__eq__ = _same_setting
    # The facade's own forest, on one thread: starting more takes longer than a prediction.
    forest = RandomForest(
        space,
        n_trees=10,
        ratio_features=5 / 6,
        min_samples_split=3,
        min_samples_leaf=3,
        max_depth=20,
        seed=seed,
        n_jobs=1,
    )
    return AlgorithmConfigurationFacade(
        scenario,
        "none",
        model=forest,
        initial_design=AlgorithmConfigurationFacade.get_initial_design(
            scenario, additional_configs=list(starts)
        ),
        acquisition_maximizer=LocalAndSortedRandomSearch(
            space, challengers=500, local_search_iterations=2, max_steps=5, seed=seed
        ),
        config_selector=_BatchedSelector(scenario, retrain_after=32),
        overwrite=True,
        logging_level=logging.ERROR,
    )


def _tune(
    pool: Pool,
    target: Target,
    paths: Sequence[str],
    seconds: float,
    seed: int,
    folder: Path,
    starts: Sequence[dict[str, Value]],
) -> Any:
    deadline = time.monotonic() + seconds
    first = paths[:: max(1, len(paths) // target.baseline)][: target.baseline]
    tasks = [(path, _trial(target, {}, path, _NO_CAP)) for path in first]
    runs = {p: done.result["runs"][0] for p, done in run_tasks(pool, tasks, lambda: False)}
    rate = cost_per_second(list(runs.values()), "ticks")
    stock = {path: cost_or_estimate(run, "ticks", rate) for path, run in runs.items()}
    mean = fmean(stock.values())
    scenario = Scenario(
        _configuration_space(target, seed),
        output_directory=folder,
        deterministic=True,
        n_trials=10**6,
        instances=list(paths),
        seed=seed,
    )
    smac = _tuner(scenario, [_configuration(target, scenario.configspace, each) for each in starts])

    thinking = 0.0

    def trials() -> Any:
        nonlocal thinking
        while True:
            started = time.monotonic()
            asked = smac.ask()
            thinking += time.monotonic() - started
            cap = _CAP * max(stock.get(asked.instance, mean), mean)
            # The incumbent meets each instance first, and its cost there sets the cap.
            cap = cap if asked.instance in stock else _NO_CAP
            yield (asked, cap), _trial(target, _parts(target, asked.config), asked.instance, cap)

    def out_of_time() -> bool:
        return time.monotonic() - thinking > deadline

    for (asked, cap), done in run_tasks(pool, trials(), out_of_time):
        (run,) = done.result["runs"]
        spent = cost_or_estimate(run, "ticks", rate)
        failure = 2 * cap if cap < _NO_CAP else 2 * max(spent, _CAP * mean)
        ticks = run["ticks"] if run["outcome"] in SOLVED else failure
        stock.setdefault(asked.instance, spent)
        smac.tell(asked, TrialValue(cost=ticks / mean), save=False)
    made, settings = smac.runhistory.finished, len(smac.runhistory.get_configs())
    print(f"SMAC3: {made} runs of {settings} settings; choosing them took {thinking:.0f} s")
    return smac.intensifier.get_incumbent()


def tune(
    paths: Sequence[str],
    seconds: float,
    seed: int,
    folder: Path,
    target: Target = _ENGINE,
    starts: Sequence[dict[str, Value]] = (),
) -> dict[str, Value]:
    """The parameters of SMAC3's incumbent after this many seconds, not counting its model's."""
    best = run_with_pool(
        HANDLER, lambda pool: _tune(pool, target, paths, seconds, seed, folder, starts)
    )
    return _parts(target, best)
