"""From a description's tables and its option file to checked options."""

import math
import random
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from adssec.errors import AdssecError
from adssec.heuristics.conditions import Condition
from adssec.heuristics.parameter import Parameter, Value
from adssec.outside.condition_terms import UNSET, text_of
from adssec.outside.condition_text import choice_from, parse_condition
from adssec.outside.option_files import OptionFile
from adssec.outside.options import Options, Passing
from adssec.textfiles import refuse_unknown_keys

_KEYS = ("default", "range", "log", "choices", "when", "pass", "about")
_MOST_REDRAWS = 5000


def declared_options(
    file: OptionFile,
    tables: Mapping[str, Any],
    forbidden: Sequence[str],
    passing: object,
    pass_defaults: bool | None,
) -> Options:
    """An [options.NAME] table adds to what the file says. `passing` is for those with no `pass`."""

    @cache
    def first_reading() -> Options:
        first = _options(file.as_first_read(), tables, [], passing, pass_defaults or False)
        return replace(first, always=frozenset(first.parameters if pass_defaults else ()))

    options = _options(file, tables, forbidden, passing, pass_defaults)
    return replace(_with_allowed_defaults(options), first_reading=first_reading)


def _options(
    file: OptionFile,
    own_tables: Mapping[str, Any],
    forbidden: Sequence[str],
    passing: object,
    pass_defaults: bool | None,
) -> Options:
    tables: dict[str, Any] = dict(file.options)
    for name, keys in own_tables.items():
        tables[name] = tables.get(name, {}) | keys if isinstance(keys, dict) else keys
    of_irace = frozenset(file.options if file.is_irace else ())
    usual = _passing(passing)
    parameters, passings, always, invented = {}, {}, set(), set()
    for name, table in tables.items():
        try:
            option = _parameter(name, table, bool(pass_defaults) or name in of_irace)
            passings[name] = _passing(table["pass"]) if "pass" in table else usual
            _check_passing(option, passings[name], bool(pass_defaults))
        except AdssecError as error:
            raise AdssecError(f"the option '{name}': {error}") from None
        option = file.refined(option)
        if "default" not in table and option.evolves and option.default != UNSET:
            invented.add(name)
            if option.decimals:
                option = replace(option, default=option.nearest(float(option.default)))
        parameters[name] = option
        # SMAC and irace pass every option. A number with no name is known by its position.
        as_in_file = name in file.options and (pass_defaults is None or not option.evolves)
        positional = not option.choices and passings[name].get("*") == "{value}"
        wanted = as_in_file or positional or "default" not in table
        if pass_defaults or (wanted and _has_words(option.default, passings[name])):
            always.add(name)
    texts = {name: table["when"] for name, table in tables.items() if "when" in table}
    conditions = _Conditions(parameters, texts, file.ordinals)
    return Options(
        {name: replace(each, condition=conditions.of(name)) for name, each in parameters.items()},
        passings,
        {text: conditions.parsed(text) for text in (*file.forbidden, *forbidden)},
        frozenset(always),
        of_irace,
        frozenset(invented),
    )


def _with_allowed_defaults(options: Options) -> Options:
    """Invented defaults are drawn anew, one of a broken rule's at a time, until none is broken."""
    values, draw = options.defaults(), random.Random(0)
    for _ in range(_MOST_REDRAWS):
        if not (broken := [text for text, rule in options.forbidden.items() if rule.holds(values)]):
            parameters = {n: replace(p, default=values[n]) for n, p in options.parameters.items()}
            return replace(options, parameters=parameters)
        text = draw.choice(broken)
        if not (free := sorted(options.forbidden[text].names & options.invented)):
            raise AdssecError(f"the defaults are forbidden by {text!r}; change one or the other")
        option = options.parameters[draw.choice(free)]
        values[option.name] = (
            draw.choice(option.choices) if option.choices else _drawn(option, draw)
        )
    raise AdssecError(
        f"no setting was found that {text!r} and the other rules allow; "
        "give each of their options a 'default' under [options.NAME]"
    )


def _drawn(option: Parameter, draw: random.Random) -> Value:
    low, high, share = option.low, option.high, draw.choice((0, 1, *[draw.random()] * 8))
    value = low * (high / low) ** share if option.scale == "log" else low + share * (high - low)
    return option.nearest(value)


class _Conditions:
    """Each option's condition, which takes in those of the options that it names."""

    def __init__(
        self,
        parameters: Mapping[str, Parameter],
        texts: Mapping[str, object],
        ordinals: Collection[str],
    ) -> None:
        self._parameters, self._texts, self._ordinals = parameters, texts, ordinals
        self._known: dict[str, Condition] = {}
        self._open: list[str] = []

    def of(self, name: str) -> Condition | None:
        if name in self._open:
            circle = " needs ".join([*self._open[self._open.index(name) :], name])
            raise AdssecError(f"the conditions go in a circle ({circle}); remove one")
        if name in self._texts and name not in self._known:
            self._open.append(name)
            self._known[name] = self.parsed(self._texts[name])
            self._open.pop()
        return self._known.get(name)

    def parsed(self, given: object) -> Condition:
        text = given if isinstance(given, str) else str(given)
        return parse_condition(text, self._parameters, self.of, self._ordinals)


def _parameter(name: str, table: object, pass_defaults: bool) -> Parameter:
    if not isinstance(table, dict):
        raise AdssecError(f"it must be a table: write [options.{name}] above its keys")
    if not re.fullmatch(r"[^\s\0]+", name):
        raise AdssecError("its name must be one word")
    refuse_unknown_keys(table, _KEYS)
    about, default = str(table.get("about", "")), table.get("default")
    if "choices" in table and "range" in table:
        raise AdssecError("it has both 'choices' and 'range'; keep one")
    if "choices" in table:
        return _choice(Parameter(name, "", about), table["choices"], default, pass_defaults)
    if "range" in table:
        return _number(Parameter(name, 0, about), table["range"], default, table.get("log", False))
    if not isinstance(default, bool):
        raise AdssecError("give it 'range', 'choices', or a 'default' of true or false")
    return Parameter(name, default, about)


def _choice(blank: Parameter, listed: object, default: object, pass_defaults: bool) -> Parameter:
    if not (isinstance(listed, list) and listed and all(isinstance(c, Value) for c in listed)):
        raise AdssecError('\'choices\' must be a list, such as ["luby", "geometric"]')
    choices = tuple(dict.fromkeys(map(text_of, listed)))
    if default is None and not pass_defaults:
        choices = (UNSET, *choices)
    option = replace(blank, choices=choices, evolves=len(choices) > 1)
    text = text_of(default) if isinstance(default, Value) else choices[0]
    return replace(option, default=choice_from(text, option))


def _number(blank: Parameter, bounds: object, default: object, log: object) -> Parameter:
    if not (
        isinstance(bounds, list)
        and len(bounds) == 2
        and all(type(bound) in (int, float) and math.isfinite(bound) for bound in bounds)
        and bounds[0] <= bounds[1]
    ):
        raise AdssecError("'range' must be two numbers, the lower first, such as [1, 100]")
    low, high = bounds
    whole = not any(isinstance(number, float) for number in (low, high, default))
    if not isinstance(log, bool) or (log and low <= 0):
        raise AdssecError("'log' must be true or false, and needs a range above 0")
    if default is None:
        middle = math.sqrt(low * high) if log else (low + high) / 2
        default = round(middle) if whole else min(max(float(f"{middle:.3g}"), low), high)
    option = replace(blank, default=0 if whole else 0.0, low=low, high=high, evolves=low < high)
    option = replace(option, decimals=0 if whole else None)
    return replace(option, default=option.checked(default), scale="log" if log else "linear")


def _passing(given: object) -> Passing:
    passing = {"*": given} if isinstance(given, str) else given
    if not isinstance(passing, dict) or not all(isinstance(t, str) for t in passing.values()):
        raise AdssecError("'pass' must be text, such as \"--{name}={value}\", or a table of texts")
    return passing


def _has_words(value: Value, passing: Passing) -> bool:
    """A `pass` such as "--no-luby" stands for the value that is not the default."""
    return text_of(value) in passing or "{value}" in passing.get("*", "")


def _check_passing(option: Parameter, passing: Passing, pass_defaults: bool) -> None:
    values: Sequence[Value] = (True, False) if isinstance(option.default, bool) else option.choices
    passed = [v for v in values if v != UNSET and (pass_defaults or v != option.default)]
    others = [text for text in map(text_of, passed) if text not in passing]
    if "*" not in passing and (others or not values):
        missing = f"the value {others[0]}" if others else "numbers"
        raise AdssecError(f"'pass' has no entry for {missing}; add one, or one for \"*\"")
    if (len(others) > 1 or not values) and "{value}" not in passing["*"]:
        raise AdssecError("'pass' would give all its values alike; put {value} in it")
