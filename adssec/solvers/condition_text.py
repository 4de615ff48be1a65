"""Reading conditions on options, as descriptions, PCS files and irace files write them."""

import re
from collections.abc import Callable, Mapping

from adssec.errors import AdssecError, did_you_mean
from adssec.heuristics.conditions import RELATIONS, AllOf, AnyOf, Compared, Condition, OneOf
from adssec.heuristics.parameter import Parameter, Value

# The choice that leaves an option off the command line, where nobody has said what that means.
UNSET = "(default)"

_TOKEN = re.compile(r""""[^"]*"|'[^']*'|%in%|[=!<>]=|&&|\|\||[^\s=!<>&|(){},"'%]+|\S""")
_OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
_CASTS = ("as.numeric", "as.integer")
_ALWAYS = AllOf(())
_MOST_NESTED = 50


def parse_condition(
    text: str, options: Mapping[str, Parameter], needs: Callable[[str], Condition | None]
) -> Condition:
    """`needs` gives an option's own condition: whatever is said of an inactive option is false."""
    return _Parser(text, options, needs).whole()


def value_from(text: str, option: Parameter) -> Value:
    """The option's value that is written so."""
    if isinstance(option.default, str):
        alike = (
            choice for choice in option.choices if _number(choice) == _number(text) is not None
        )
        return option.checked(text if text in option.choices else next(alike, text))
    if isinstance(option.default, bool):
        return option.checked({"true": True, "false": False}.get(text.lower(), text))
    if (number := _number(text)) is None:
        raise AdssecError(f"{option.name} takes a number, not {text!r}")
    return number


def _number(text: str) -> float | None:
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) else None


class _Parser:
    """A negation goes down to the comparisons, so that it never makes an inactive one true."""

    def __init__(
        self, text: str, options: Mapping[str, Parameter], needs: Callable[[str], Condition | None]
    ) -> None:
        self.text, self.options, self.needs = text, options, needs
        self.tokens = ["", *reversed(_TOKEN.findall(text))]

    def whole(self) -> Condition:
        if self.tokens.count("(") + self.tokens.count("!") > _MOST_NESTED:
            raise AdssecError(f"the condition {self.text[:60]!r} is too long; split it")
        condition = self.either(False)
        self.expect("")
        return condition

    def either(self, negated: bool) -> Condition:
        parts = [self.both(negated)]
        while self.accept("||", "|"):
            parts.append(self.both(negated))
        return (AllOf if negated else AnyOf)(tuple(parts))

    def both(self, negated: bool) -> Condition:
        parts = [self.operand(negated)]
        while self.accept("&&", "&", ","):
            parts.append(self.operand(negated))
        return (AnyOf if negated else AllOf)(tuple(parts))

    def operand(self, negated: bool) -> Condition:
        if self.accept("!"):
            return self.operand(not negated)
        if self.accept("("):
            condition = self.either(negated)
            self.expect(")")
            return condition
        return self.comparison(negated)

    def comparison(self, negated: bool) -> Condition:
        option = self.option()
        names = [option.name]
        if self.accept("in", "%in%"):
            tests = tuple(self.test(option, "!=" if negated else "==", v) for v in self.listed())
            found: Condition = AllOf(tests) if negated else AnyOf(tests)
        elif relation := self.accept(*RELATIONS, "="):
            relation = "==" if relation == "=" else relation
            relation = _OPPOSITE[relation] if negated else relation
            if self.tokens[-1] in self.options and self.tokens[-1] not in option.choices:
                other = self.option()
                found = self.between(option, relation, other)
                names.append(other.name)
            else:
                found = self.test(option, relation, self.word())
        elif isinstance(option.default, bool):
            found = OneOf(option.name, (not negated,))
        else:
            raise self.unexpected("a comparison")
        return AllOf((found, *(self.needs(name) or _ALWAYS for name in names)))

    def test(self, option: Parameter, relation: str, text: str) -> Condition:
        compare = RELATIONS[relation]
        if not isinstance(option.default, bool | str):
            return Compared(option.name, relation, float(value_from(text, option)))
        if isinstance(option.default, bool):
            wanted = value_from(text, option)
            return OneOf(option.name, tuple(v for v in (True, False) if compare(v, wanted)))
        choices = [choice for choice in option.choices if choice != UNSET]
        numeric = all(_number(each) is not None for each in (*choices, text))
        if numeric and relation not in ("==", "!="):
            return OneOf(option.name, tuple(c for c in choices if compare(float(c), float(text))))
        place = option.choices.index(str(value_from(text, option)))
        chosen = (choice for choice in choices if compare(option.choices.index(choice), place))
        return OneOf(option.name, tuple(chosen))

    def between(self, option: Parameter, relation: str, other: Parameter) -> Condition:
        if not any(isinstance(each.default, str) for each in (option, other)):
            return Compared(option.name, relation, other.name)
        if not other.choices:
            raise AdssecError(f"cannot compare the choice {option.name} with {other.name}")
        cases = (
            AllOf((OneOf(other.name, (choice,)), self.test(option, relation, choice)))
            for choice in other.choices
            if choice != UNSET
        )
        return AnyOf(tuple(cases))

    def option(self) -> Parameter:
        if self.accept(*_CASTS):
            self.expect("(")
            option = self.option()
            self.expect(")")
            return option
        if (name := self.word()) not in self.options:
            hint = did_you_mean(name, self.options)
            raise AdssecError(f"the condition {self.text!r} names no option '{name}'; {hint}")
        return self.options[name]

    def listed(self) -> list[str]:
        self.accept("c")
        if not (opening := self.accept("{", "(")):
            raise self.unexpected("a list in braces")
        words = [self.word()]
        while self.accept(","):
            words.append(self.word())
        self.expect("}" if opening == "{" else ")")
        return words

    def word(self) -> str:
        token = self.tokens[-1]
        if len(token) > 1 and token[0] in "\"'":
            return self.tokens.pop()[1:-1]
        if not token or token[0] in "=!<>&|(){},\"'%":
            raise self.unexpected("a name or a value")
        return self.tokens.pop()

    def accept(self, *tokens: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in tokens else ""

    def expect(self, token: str) -> None:
        if self.tokens[-1] != token:
            raise self.unexpected(f"'{token}'" if token else "&& or ||")
        self.tokens.pop()

    def unexpected(self, wanted: str) -> AdssecError:
        found = repr(self.tokens[-1]) if self.tokens[-1] else "the end"
        return AdssecError(f"the condition {self.text!r}: expected {wanted}, found {found}")
