"""Every setting of a run, declared once. Flags, the config file and the docs derive from this."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from adssec.engine.sharing import POOLING, SHARING
from adssec.errors import AdssecError, did_you_mean
from adssec.heuristics.parameter import Parameter
from adssec.textfiles import check_format, read_toml

CONFIG_FORMAT = 1
OBJECTIVES = ("ticks", "time", "decisions", "conflicts", "conflict_literals")
IDEAS = ("seeds", "racing", "model", "traits", "roles", "genes")
# Earlier releases had these too. They are accepted, and change nothing.
_FORMER_IDEAS = ("epochs", "shuffles", "twins", "adaptation", "ladder")
_UNIT_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400}
_MANY = 10**9


@dataclass(frozen=True)
class Declaration:
    help: str
    # The flag's placeholder; "" for a switch, and None for a setting of the config file alone.
    flag: str | None = None
    low: float = 0
    high: float = _MANY
    choices: tuple[str, ...] = ()
    duration: bool = False
    only_for: str | None = None


def _setting(default: Any, help: str, **rules: Any) -> Any:
    return field(default=default, metadata={"declared": Declaration(help, **rules)})


@dataclass(frozen=True)
class Settings:
    solver: str = _setting(
        "modern",
        "modern, minisat, glucose, libminisat[:PREFIX], kissat, cadical or a FILE.toml",
        flag="NAME",
    )
    app: str = _setting(
        "",
        "breed inside this program, which calls our solver; {} stands for an input",
        flag="COMMAND",
        only_for="evolve",
    )
    preset: str = _setting(
        "default", "the search", flag="NAME", choices=("default", "paper"), only_for="evolve"
    )
    time: float = _setting(
        0.0, "time for the whole command; 10m if there is no budget", flag="T", duration=True
    )
    evaluations: int = _setting(0, "how many children to try; 0 is no limit", flag="N")
    seed: int = _setting(1, "seeds the split and the search", flag="N", high=2**63)
    test: tuple[str, ...] = _setting((), "test on these instances instead of a share", flag="PATH")
    group: str = _setting(
        "", "siblings are files whose names match this alike; by default, near-copies", flag="REGEX"
    )
    evolve: str = _setting(
        "all", "what may change", flag="WHAT", choices=("all", "score", "parameters")
    )
    start: tuple[str, ...] = _setting(
        (), "first try this run's best, heuristic file, name or score formula", flag="SOURCE"
    )
    objective: tuple[str, ...] = _setting(
        (), "what to minimise; by default ticks, or else time", flag="NAME", choices=OBJECTIVES
    )
    cutoff: float = _setting(
        0.0, "CPU time for one run; by default time/20, and at least 5s", flag="T", duration=True
    )
    memory: int = _setting(
        8192,
        "MB for one run; 0 is no limit. In a batch job the default is at most a worker's share",
        flag="MB",
    )
    outside: tuple[str, ...] = _setting(
        (),
        "another solver: evolve times it in the test, and portfolio may give it a place",
        flag="NAME=COMMAND",
    )
    accept_truncated: bool = _setting(
        False, "read files that have fewer clauses than their header says", flag=""
    )
    proofs: bool = _setting(
        False,
        "breed for a solver that writes DRAT proofs, and count what they cost",
        flag="",
        only_for="evolve",
    )

    size: int = _setting(2, "the number of members", flag="K", low=1, high=64, only_for="portfolio")
    method: str = _setting(
        "parhydra",
        "how members are found",
        flag="NAME",
        choices=("parhydra", "global"),
        only_for="portfolio",
    )
    batch: int = _setting(1, "members added in each round", flag="B", low=1, only_for="portfolio")
    share: str = _setting(
        "auto",
        "how members share clauses; auto picks on the validation set",
        flag="POLICY",
        choices=("auto", *SHARING),
        only_for="portfolio",
    )
    pool: str = _setting(
        "none",
        "how members pool their phases; auto picks on the validation set",
        flag="METHOD",
        choices=("auto", *POOLING),
        only_for="portfolio",
    )

    test_share: float = _setting(
        0.2,
        "the share of instances kept for the test; the default grows to 6 of 12 or more groups",
        high=0.9,
    )
    validation_share: float = _setting(0.2, "portfolio: the share that picks the members", high=0.9)
    training_limit: int = _setting(0, "the most training instances to use; 0 is all")
    population: int = _setting(8, "the size of the population", low=1, high=10_000)
    tournament: int = _setting(3, "the size of a tournament", low=1, high=1000)
    max_size: int = _setting(40, "the most nodes in a formula", low=3, high=2000)
    without: tuple[str, ...] = _setting((), "default search: ideas to switch off", choices=IDEAS)
    crossover: float = _setting(0.9, "paper: the chance of crossover, else mutation", high=1)
    initial_depth: int = _setting(8, "paper: the greatest depth of a random tree", low=1, high=50)
    sample_min: int = _setting(10, "paper: the fewest instances in a sample", low=1)
    sample_max: int = _setting(10, "paper: the most instances in a sample", low=1)
    strikes: int = _setting(4, "paper: strikes that end an evaluation", low=1)
    limit_start: float = _setting(3.0, "paper: the first decision limit, times stock", low=0.01)
    limit_end: float = _setting(1.0, "paper: the last decision limit, times stock", low=0.01)
    restart_after: int = _setting(250, "paper: evaluations without a better best", low=1)


DECLARED: dict[str, Declaration] = {f.name: f.metadata["declared"] for f in fields(Settings)}
PAPER_PRESET: dict[str, Any] = {
    "evaluations": 5000,
    "evolve": "score",
    "validation_share": 0.0,
    "training_limit": 10,
    "population": 30,
    "tournament": 2,
    "max_size": 500,
}


def default_cutoff(time: float) -> float:
    return max(time / 20, 5.0) if time else 300.0


def parse_duration(name: str, value: object) -> float:
    """Seconds, from a number of them or from text such as `90s`, `10m` or `1h30m`."""
    text = str(value).strip().lower().replace(" ", "").replace("min", "m")
    piece = r"(\d+\.?\d*|\.\d+)([smhd]|$)"
    if re.fullmatch(f"(?:{piece})+", text):
        seconds = sum(float(n) * _UNIT_SECONDS[unit or "s"] for n, unit in re.findall(piece, text))
        if math.isfinite(seconds):
            return seconds
    raise AdssecError(f"{name} is {value!r}; write a time such as 90s, 10m or 1h30m")


def checked(name: str, value: object) -> Any:
    if name not in DECLARED:
        raise AdssecError(f"unknown setting '{name}'; {did_you_mean(name, DECLARED)}")
    declared, default = DECLARED[name], getattr(Settings, name)
    if declared.duration:
        return parse_duration(name, value)
    if name == "outside" and isinstance(value, Mapping):
        value = [f"{label}={_checked_text(name, command)}" for label, command in value.items()]
    if isinstance(default, tuple):
        values = value if isinstance(value, list | tuple) else [value]
        former = _FORMER_IDEAS if name == "without" else ()
        return tuple(each if each in former else _checked_text(name, each) for each in values)
    if isinstance(default, str):
        return _checked_text(name, value)
    return Parameter(name, default, "", declared.low, declared.high).checked(value)


def _checked_text(name: str, value: object) -> str:
    if choices := DECLARED[name].choices:
        return str(Parameter(name, "", "", choices=choices).checked(value))
    if not isinstance(value, str | Path):
        raise AdssecError(f"{name} is {value!r}; it must be text, in quotes")
    return str(value)


def by_setting(values: Mapping[str, object]) -> dict[str, object]:
    """Under the settings' own names. A flag's spelling is taken too."""
    names = {key: "outside" if key == "with" else key.replace("-", "_") for key in values}
    if len(set(names.values())) < len(names):
        twice = next(name for name in names.values() if [*names.values()].count(name) > 1)
        raise AdssecError(f"'{twice}' is set under two spellings; keep one")
    return {names[key]: value for key, value in values.items()}


def read_config(path: Path) -> dict[str, Any]:
    table = read_toml(path)
    check_format(path, table.pop("format", 1), CONFIG_FORMAT)
    try:
        return {name: checked(name, value) for name, value in by_setting(table).items()}
    except AdssecError as error:
        raise AdssecError(f"{path}: {error}") from None


def settings_from(values: Mapping[str, object]) -> Settings:
    """Checked values over those of the preset, over the defaults."""
    given = {name: checked(name, value) for name, value in values.items()}
    settings = Settings(**(PAPER_PRESET if given.get("preset") == "paper" else {}) | given)
    if settings.sample_min > settings.sample_max:
        raise AdssecError("sample_min is above sample_max; set both")
    if settings.test_share + settings.validation_share > 0.95:
        raise AdssecError("test_share and validation_share leave too little for training")
    if settings.preset == "paper" and settings.evolve != "score":
        raise AdssecError("the paper's preset evolves the score alone; leave out --evolve")
    if settings.preset != "paper" and len(settings.objective) > 1:
        raise AdssecError("the default search has one objective; several need --preset paper")
    return settings
