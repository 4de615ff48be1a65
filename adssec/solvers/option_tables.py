"""A solver's command-line options: how a description declares them, and how they are passed."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from adssec.errors import AdssecError
from adssec.heuristics.conditions import Condition
from adssec.heuristics.parameter import Parameter, Value
from adssec.solvers.condition_text import UNSET, parse_condition, value_from
from adssec.textfiles import refuse_unknown_keys

# By a value's text, or "*" for any other: the words, with {name} and {value} in them.
Passing = Mapping[str, str]

USUAL_PASSING = {"*": "--{name}={value}"}
_KEYS = ("default", "range", "log", "choices", "when", "pass", "about")


@dataclass(frozen=True)
class Options:
    parameters: dict[str, Parameter] = field(default_factory=dict)
    passing: dict[str, Passing] = field(default_factory=dict)
    forbidden: dict[str, Condition] = field(default_factory=dict)
    pass_defaults: bool = False

    def defaults(self) -> dict[str, Value]:
        return {name: parameter.default for name, parameter in self.parameters.items()}

    def words(self, values: dict[str, Value]) -> list[str]:
        """For the options that have an effect, and that the solver would not assume anyway."""
        return [
            word
            for name, option in self.parameters.items()
            if (self.pass_defaults or values[name] != option.default)
            and values[name] != UNSET
            and option.is_active(values)
            for word in self.words_for(name, values[name])
        ]

    def words_for(self, name: str, value: Value) -> list[str]:
        text, passing = _text_of(value), self.passing[name]
        template = passing[text] if text in passing else passing["*"]
        # A value that stands alone may be several words, as irace's often are, or none.
        if template == "{value}":
            return text.split()
        return [word.replace("{name}", name).replace("{value}", text) for word in template.split()]


def _text_of(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def declared_options(
    tables: Mapping[str, Any], forbidden: Sequence[str], passing: object, pass_defaults: bool
) -> Options:
    """From the [options.NAME] tables of a description. `passing` is for those with no `pass`."""
    usual = _passing(passing)
    parameters, passings = {}, {}
    for name, table in tables.items():
        try:
            parameters[name] = _parameter(name, table, pass_defaults)
            passings[name] = _passing(table["pass"]) if "pass" in table else usual
            _check_passing(parameters[name], passings[name], pass_defaults)
        except AdssecError as error:
            raise AdssecError(f"the option '{name}': {error}") from None
    conditions = _Conditions(parameters, {n: t["when"] for n, t in tables.items() if "when" in t})
    options = Options(
        {name: replace(each, condition=conditions.of(name)) for name, each in parameters.items()},
        passings,
        {text: parse_condition(text, parameters, conditions.of) for text in forbidden},
        pass_defaults,
    )
    for text, rule in options.forbidden.items():
        if rule.holds(options.defaults()):
            raise AdssecError(f"the defaults are forbidden by {text!r}; change one or the other")
    return options


class _Conditions:
    """Each option's condition, which takes in those of the options that it names."""

    def __init__(self, parameters: Mapping[str, Parameter], texts: Mapping[str, object]) -> None:
        self._parameters, self._texts = parameters, texts
        self._known: dict[str, Condition] = {}
        self._open: list[str] = []

    def of(self, name: str) -> Condition | None:
        if name in self._open:
            circle = " needs ".join([*self._open[self._open.index(name) :], name])
            raise AdssecError(f"the conditions go in a circle ({circle}); remove one")
        if name in self._texts and name not in self._known:
            self._open.append(name)
            self._known[name] = parse_condition(str(self._texts[name]), self._parameters, self.of)
            self._open.pop()
        return self._known.get(name)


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
    choices = tuple(dict.fromkeys(map(_text_of, listed)))
    if default is None and not pass_defaults:
        choices = (UNSET, *choices)
    option = replace(blank, choices=choices, evolves=len(choices) > 1)
    text = _text_of(default) if isinstance(default, Value) else choices[0]
    return replace(option, default=value_from(text, option))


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
    return replace(option, default=option.checked(default), scale="log" if log else "linear")


def _passing(given: object) -> Passing:
    passing = {"*": given} if isinstance(given, str) else given
    if not isinstance(passing, dict) or not all(isinstance(t, str) for t in passing.values()):
        raise AdssecError("'pass' must be text, such as \"--{name}={value}\", or a table of texts")
    return passing


def _check_passing(option: Parameter, passing: Passing, pass_defaults: bool) -> None:
    values: Sequence[Value] = (True, False) if isinstance(option.default, bool) else option.choices
    passed = [v for v in values if v != UNSET and (pass_defaults or v != option.default)]
    others = [text for text in map(_text_of, passed) if text not in passing]
    if "*" not in passing and (others or not values):
        missing = f"the value {others[0]}" if others else "numbers"
        raise AdssecError(f"'pass' has no entry for {missing}; add one, or one for \"*\"")
    if (len(others) > 1 or not values) and "{value}" not in passing["*"]:
        raise AdssecError("'pass' would give all its values alike; put {value} in it")
