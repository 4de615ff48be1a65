"""SMAC3 tuning a solver's parameters on the same workers, with the same measure."""

import logging
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import ConfigSpace
import numpy as np
from smac import AlgorithmConfigurationFacade, Scenario
from smac.acquisition.maximizer import LocalAndSortedRandomSearch
from smac.main.config_selector import ConfigSelector
from smac.model.random_forest import RandomForest
from smac.runhistory import TrialValue

from adssec.evaluation.runs import PAR, cost_or_estimate, cost_per_second
from adssec.evaluation.tasks import HANDLER
from adssec.heuristics.heuristic import Space
from adssec.heuristics.parameter import Parameter, Value
from adssec.loading import load_solver
from adssec.solvers.interface import SOLVED, Case
from adssec.solvers.reading import clean_copy
from adssec.workers.batches import run_tasks
from adssec.workers.launch import run_with_pool
from adssec.workers.pool import Plain, Pool

# A challenger is cut off at this multiple of the incumbent's total, as in SMAC 2.
_SLACK = 1.3
# SMAC3 also takes its `runtime_cutoff` as a bound on the incumbent's total, so that must be huge.
_NO_CUTOFF = 10**9
_NO_CAP = 1e12


class Target(NamedTuple):
    solver: str = "modern"
    # CPU seconds for one run.
    cutoff: float = 60

    @property
    def space(self) -> Space:
        return load_solver(self.solver).space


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

    Its defaults suit runs of minutes. With runs this short they leave the workers mostly idle.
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
        instance_features=scenario.instance_features,
        # SMAC3 2.4.1 would train on the reduced features, and then predict from all of them.
        pca_components=None,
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
        config_selector=_BatchedSelector(scenario, retrain_after=8),
        overwrite=True,
        logging_level=logging.ERROR,
    )


def _features(path: str) -> list[float]:
    """The usual ones of size and balance."""
    lines = clean_copy(Case(path)).read_text().splitlines()
    words = np.array(" ".join(x for x in lines if x[:1] not in "cp").split(), dtype=int)
    sizes, literals = np.diff(np.flatnonzero(words == 0), prepend=-1) - 1, words[words != 0]
    degrees = np.bincount(abs(literals))
    counts = np.log([len(degrees), len(sizes), len(sizes) / len(degrees), sizes.max()])
    shares = [*((sizes == size).mean() for size in (1, 2, 3)), (literals > 0).mean()]
    return [*map(float, [*counts, *shares, sizes.mean(), degrees.std() / degrees.mean()])]


def _tune(
    pool: Pool,
    target: Target,
    paths: Sequence[str],
    seconds: float,
    seed: int,
    folder: Path,
    starts: Sequence[dict[str, Value]],
) -> Any:
    # One run, outside the budget, builds the solver and says how many ticks make a second.
    ((_, first),) = run_tasks(pool, [(0, _trial(target, {}, paths[0], _NO_CAP))], lambda: False)
    rate = cost_per_second(first.result["runs"], "ticks")
    scenario = Scenario(
        _configuration_space(target, seed),
        output_directory=folder,
        deterministic=True,
        n_trials=10**6,
        instances=list(paths),
        instance_features={path: _features(path) for path in paths},
        adaptive_capping=True,
        adaptive_capping_slackfactor=_SLACK,
        runtime_cutoff=_NO_CUTOFF,
        use_default_config=True,
        seed=seed,
    )
    smac = _tuner(scenario, [_configuration(target, scenario.configspace, each) for each in starts])
    deadline, thinking = time.monotonic() + seconds, 0.0

    def trials() -> Any:
        nonlocal thinking
        while True:
            started = time.monotonic()
            asked = smac.ask()
            thinking += time.monotonic() - started
            cap = min(max(asked.additional_info["cutoff"] * rate, 1), _NO_CAP)
            yield (asked, cap), _trial(target, _parts(target, asked.config), asked.instance, cap)

    def out_of_time() -> bool:
        return time.monotonic() - thinking > deadline

    for (asked, cap), done in run_tasks(pool, trials(), out_of_time):
        (run,) = done.result["runs"]
        cost = cost_or_estimate(run, "ticks", rate) / rate
        if run["outcome"] not in SOLVED:
            cost = PAR * max(cost, min(cap / rate, target.cutoff))
        smac.tell(asked, TrialValue(cost=cost), save=False)
    made, settings = smac.runhistory.finished, len(smac.runhistory.get_configs())
    print(f"SMAC3: {made} runs of {settings} settings; choosing them took {thinking:.0f} s")
    return smac.intensifier.get_incumbent()


def tune(
    paths: Sequence[str],
    seconds: float,
    seed: int,
    folder: Path,
    target: Target,
    starts: Sequence[dict[str, Value]],
) -> dict[str, Value]:
    """The parameters of SMAC3's incumbent after so many seconds, not counting its model's."""
    best = run_with_pool(
        HANDLER, lambda pool: _tune(pool, target, paths, seconds, seed, folder, starts), workers=1
    )
    return _parts(target, best)
