"""A solver's command-line options, and the words that pass them."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from adssec.heuristics.conditions import Condition
from adssec.heuristics.heuristic import FIRST_READING
from adssec.heuristics.parameter import Parameter, Value
from adssec.outside.condition_terms import UNSET, text_of

# By a value's text, or "*" for any other: the words, with {name} and {value} in them.
Passing = Mapping[str, str]

USUAL_PASSING = {"*": "--{name}={value}"}


@dataclass(frozen=True)
class Options:
    parameters: dict[str, Parameter] = field(default_factory=dict)
    passing: dict[str, Passing] = field(default_factory=dict)
    forbidden: dict[str, Condition] = field(default_factory=dict)
    # Those that are passed at their defaults too, which the solver may not share.
    always: frozenset[str] = frozenset()
    # Those whose words are made as irace makes them.
    of_irace: frozenset[str] = frozenset()
    # Those for which nobody gave a default.
    invented: frozenset[str] = frozenset()
    # The same options for the heuristics that are marked with `FIRST_READING`.
    first_reading: Callable[[], "Options"] | None = None

    def defaults(self) -> dict[str, Value]:
        return {name: parameter.default for name, parameter in self.parameters.items()}

    def words(self, values: dict[str, Value]) -> list[str]:
        """For the options that have an effect, and that the solver would not assume anyway."""
        if self.first_reading and FIRST_READING in values:
            return self.first_reading().words(values)
        return [
            word
            for name, option in self.parameters.items()
            if (name in self.always or values[name] != option.default)
            and values[name] != UNSET
            and option.is_active(values)
            for word in self.words_for(name, values[name])
        ]

    def words_for(self, name: str, value: Value) -> list[str]:
        text, passing = text_of(value), self.passing[name]
        template = passing[text] if text in passing else passing["*"]
        if name in self.of_irace:
            return _irace_words(template.replace("{name}", name), value)
        # A value that stands alone may be several words, or none.
        if template == "{value}":
            return text.split()
        return [word.replace("{name}", name).replace("{value}", text) for word in template.split()]


def _irace_words(template: str, value: Value) -> list[str]:
    """irace writes no exponents, and joins the switch and the value for a shell to split."""
    text = f"{Decimal(repr(value)).normalize():f}" if isinstance(value, float) else text_of(value)
    line = template.replace("{value}", text)
    try:
        return shlex.split(line)
    except ValueError:
        return line.split()
