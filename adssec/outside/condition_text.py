"""Reading conditions on options, as descriptions, PCS files and irace files write them."""

import operator
import re
from collections.abc import Callable, Collection, Mapping

from adssec.errors import AdssecError, did_you_mean
from adssec.heuristics.conditions import Condition
from adssec.heuristics.parameter import Parameter, Value
from adssec.outside import condition_terms as terms
from adssec.outside.condition_terms import ARITHMETIC, FUNCTIONS, NUMBER, RELATIONS, Term

# The names and values of a PCS file may hold the signs of arithmetic.
_WORD = r"""[^\s=!<>&|(){},"'%]+"""
_WORD_ENDS = r"""(?![^-+*/^\s=!<>&|(){},"'%])"""
_QUOTED = r""""[^"]*"|'[^']*'"""
_DEEPEST = 50


class RText(str):
    """A condition in an irace file. R orders choices as texts, and finds no unknown in a list."""


def parse_condition(
    text: str,
    options: Mapping[str, Parameter],
    needs: Callable[[str], Condition | None],
    ordinals: Collection[str],
) -> Condition:
    """`needs` gives an option's own condition. `ordinals` compare by the order of their choices."""
    parser = _Parser(text, options, needs, ordinals)
    try:
        if (term := parser.whole()).depth <= _DEEPEST:
            return Condition(term.evaluate, frozenset(parser.names))
    except RecursionError:
        pass
    raise AdssecError(f"the condition {text[:60]!r} is too long; split it")


def choice_from(text: str, option: Parameter) -> Value:
    """The choice that is written so, or that is the same number."""
    number = terms.number_in(text)
    alike = (each for each in option.choices if terms.number_in(each) == number is not None)
    return option.checked(text if text in option.choices else next(alike, text))


class _Parser:
    """The operators bind as in R."""

    def __init__(
        self,
        text: str,
        options: Mapping[str, Parameter],
        needs: Callable[[str], Condition | None],
        ordinals: Collection[str],
    ) -> None:
        self.text, self.options, self.needs, self.ordinals = text, options, needs, ordinals
        self.rest = text.strip()
        self.is_r = isinstance(text, RText)
        self.names: set[str] = set()

    def whole(self) -> Term:
        term = self.truth(self.either())
        if self.rest:
            raise self.unexpected("&& or ||")
        return term

    def either(self) -> Term:
        return self.series(True, r"\|\|?", lambda: self.series(False, "&&?|,", self.negation))

    def series(self, decisive: bool, joint: str, part: Callable[[], Term]) -> Term:
        parts = [part()]
        while self.accept(joint):
            parts.append(part())
        return terms.joined(decisive, [*map(self.truth, parts)]) if parts[1:] else parts[0]

    def negation(self) -> Term:
        if self.accept("!"):
            return terms.applied(operator.not_, "truth", self.truth(self.negation()))
        return self.comparison()

    def comparison(self) -> Term:
        left = self.sum()
        if self.accept(rf"in{_WORD_ENDS}"):
            return self.membership(left)
        if not (relation := self.accept("|".join([*RELATIONS, "="]))):
            return left
        relation = "==" if relation == "=" else relation
        if relation in ("==", "!="):
            right = terms.constant(self.value_of(left)) if self.at_choice(left) else self.sum()
            same = relation == "=="
            return terms.applied(lambda a, b: terms.is_same(a, b) == same, "truth", left, right)
        return terms.applied(RELATIONS[relation], "truth", *self.ordered(left))

    def ordered(self, left: Term) -> tuple[Term, Term]:
        """Reads the right side. Returns both as what they are compared by."""
        word = self.literal() if self.at_choice(left) else None
        right = self.sum() if word is None else terms.constant(word)
        if "text" not in (left.kind, right.kind):
            return left, right
        if self.is_r:
            return terms.as_text(left), terms.as_text(right)
        if option := next((t.option for t in (left, right) if t.option and t.option.choices), None):
            written = [*option.choices, *([] if word is None else [word])]
            numbers = [terms.number_in(each) for each in written if each != terms.UNSET]
            # A number that is none of an ordinal's values has no place in its order.
            has_place = word is None or numbers[-1] in numbers[:-1]
            if None in numbers or (option.name in self.ordinals and has_place):
                right = right if word is None else terms.constant(choice_from(word, option))
                choices = option.choices
                return terms.place_among(choices, left), terms.place_among(choices, right)
        return terms.computed(float, left), terms.computed(float, right)

    def membership(self, subject: Term) -> Term:
        opening = self.accept(r"(c\s*)?\(|\{")
        tests = [self.member(subject)]
        while opening and self.accept(","):
            tests.append(self.member(subject))
        if opening:
            self.expect("}" if opening == "{" else ")")
        found = terms.applied(lambda value: any(test(value) for test in tests), "truth", subject)
        if not self.is_r:
            return found
        return Term(lambda values: bool(found.evaluate(values)), "truth", depth=found.depth + 1)

    def member(self, subject: Term) -> Callable[[Value], bool]:
        is_choice = subject.option and self.peek(_WORD) in subject.option.choices
        if is_choice or not (span := self.accept(r"-?\d{1,18}\s*:\s*-?\d{1,18}(?![\d.])")):
            wanted = self.value_of(subject)
            return lambda value: terms.is_same(value, wanted)
        low, high = sorted(map(int, span.split(":")))
        return lambda v: (n := terms.number_in(v)) is not None and low <= n <= high and n % 1 == 0

    def sum(self) -> Term:
        return self.chain("[-+]", lambda: self.chain("[*/]", self.percent))

    def chain(self, signs: str, operand: Callable[[], Term]) -> Term:
        term = operand()
        while sign := self.accept(signs):
            term = self.computed(ARITHMETIC[sign], term, operand())
        return term

    def percent(self) -> Term:
        term = self.chain("%%|%/%", self.signed)
        return self.membership(term) if self.accept("%in%") else term

    def signed(self) -> Term:
        if self.peek(_WORD) not in self.options and (sign := self.accept("[-+]")):
            return self.computed(ARITHMETIC[sign], terms.constant(0), self.signed())
        term = self.primary()
        return self.computed(ARITHMETIC["^"], term, self.signed()) if self.accept(r"\^") else term

    def primary(self) -> Term:
        if self.accept(r"\("):
            term = self.either()
            self.expect(")")
            return term
        if function := self.accept(r"[\w.]+(?=\s*\()"):
            return self.call(function)
        if name := self.option_ahead():
            self.expect(name)
            condition = self.needs(name)
            self.names |= {name, *(condition.names if condition else ())}
            return terms.named(self.options[name], condition)
        if number := self.accept(f"{NUMBER}L?{_WORD_ENDS}"):
            return terms.constant(float(number.removesuffix("L")))
        if truth := self.accept(f"(?i:true|false){_WORD_ENDS}"):
            return terms.constant(truth.lower() == "true")
        if self.peek(_QUOTED):
            return terms.constant(self.literal())
        name = self.literal()
        hint = did_you_mean(name, self.options)
        raise AdssecError(f"the condition {self.text!r} names no option '{name}'; {hint}")

    def call(self, function: str) -> Term:
        if function not in (known := [*FUNCTIONS, "is.na"]):
            hint = did_you_mean(function, known)
            raise AdssecError(f"the condition {self.text!r} cannot call '{function}'; {hint}")
        self.expect("(")
        arguments = [self.sum()]
        if function in ("min", "max"):
            self.expect(",")
            arguments.append(self.sum())
        self.expect(")")
        if function == "is.na":
            return terms.is_unknown(*arguments)
        return terms.computed(FUNCTIONS[function], *arguments)

    def computed(self, function: Callable[[float, float], float], *operands: Term) -> Term:
        for option in (each.option for each in operands if each.option and each.option.choices):
            if all(terms.number_in(choice) is None for choice in option.choices):
                raise AdssecError(
                    f"the condition {self.text!r} computes with {option.name}, whose choices are "
                    "no numbers; compare it with == or !="
                )
        return terms.computed(function, *operands)

    def option_ahead(self) -> str:
        """The longest name that the text goes on with."""
        word = self.peek(_WORD)
        ends = [len(word), *(n for n in reversed(range(len(word))) if word[n] in "+-*/^")]
        return next((word[:end] for end in ends if word[:end] in self.options), "")

    def at_choice(self, left: Term) -> bool:
        """Whether a value of this option follows. Only R needs quotes around one."""
        if not (left.option and left.option.choices):
            return left.kind == "truth" and bool(self.peek(_QUOTED))
        if self.peek(_QUOTED) or (word := self.peek(_WORD)) in left.option.choices:
            return True
        is_alone = self.peek(rf"{_WORD}\s*($|[&|,)])")
        return bool(is_alone) and (terms.number_in(word) is not None or not self.option_ahead())

    def value_of(self, subject: Term) -> Value:
        """Reads a value that the subject may have. In R, one that it never has is no mistake."""
        text, option = self.literal(), subject.option
        number = terms.number_in(text.removesuffix("L"))
        if subject.kind == "text":
            if option and not self.is_r:
                return choice_from(text, option)
            return text if number is None or (option and text in option.choices) else number
        if subject.kind == "truth" and text.lower() in ("true", "false"):
            return text.lower() == "true"
        if number is None:
            raise AdssecError(f"the condition {self.text!r} has {text!r} where a number must be")
        return number

    def literal(self) -> str:
        if quoted := self.accept(_QUOTED):
            return quoted[1:-1]
        if word := self.accept(_WORD):
            return word
        raise self.unexpected("a name or a value")

    def truth(self, term: Term) -> Term:
        if term.kind != "truth":
            raise self.unexpected("a comparison")
        return term

    def peek(self, pattern: str) -> str:
        return found[0] if (found := re.match(pattern, self.rest)) else ""

    def accept(self, pattern: str) -> str:
        found = self.peek(pattern)
        self.rest = self.rest[len(found) :].lstrip()
        return found

    def expect(self, text: str) -> None:
        if not self.accept(re.escape(text)):
            raise self.unexpected(f"'{text}'")

    def unexpected(self, wanted: str) -> AdssecError:
        found = repr(self.peek(rf"{_WORD}|\S+")) if self.rest else "the end"
        return AdssecError(f"the condition {self.text!r}: expected {wanted}, found {found}")
