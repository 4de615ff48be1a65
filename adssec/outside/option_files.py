"""The parameter files of SMAC and ParamILS (PCS, in both dialects) and of irace.

Each is read into the tables that a description would hold, so that one piece of code checks all.
"""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from adssec.errors import AdssecError
from adssec.heuristics.parameter import Parameter
from adssec.outside.condition_terms import UNSET
from adssec.outside.condition_text import RText
from adssec.textfiles import read_text

_NAME = r"(?P<name>[^\s|{}\[\]\"]+)"
_DEFAULT = r"\[(?P<default>[^\]]*)\]"
_PCS_CHOICE = re.compile(
    rf"{_NAME}\s*(?P<kind>categorical|ordinal)?\s*\{{(?P<choices>.*)\}}\s*{_DEFAULT}"
)
_PCS_NUMBER = re.compile(
    rf"{_NAME}\s*(?P<kind>real|integer)?\s*\[(?P<low>[^,\]]*),(?P<high>[^,\]]*)\]\s*{_DEFAULT}"
    r"\s*(?P<flags>log|i|l|il|li)?"
)
_PCS_CONDITION = re.compile(rf"{_NAME}\s*\|(?P<when>.+)")
_PCS_HEADING = re.compile(r"(conditionals|forbidden)\s*:", re.IGNORECASE)
_IRACE = re.compile(
    rf"{_NAME}\s+\"(?P<switch>[^\"]*)\"\s+(?P<kind>[coir])(?P<log>\s*,\s*log)?\s*"
    r"\((?P<values>(?:\"[^\"]*\"|[^)\"])*)\)\s*(?:\|(?P<when>.+))?"
)
_BEFORE_COMMENT = re.compile(r"(?:\"[^\"]*\"|[^#])*")
_QUOTED = r"\"[^\"]*\"|'[^']*'"
# irace's own, unless the file or the scenario sets another.
_USUAL_DIGITS, _MOST_DIGITS = 4, 15
_FEWEST_STEPS = 10


@dataclass
class OptionFile:
    # By name: the keys of an [options.NAME] table.
    options: dict[str, dict[str, Any]] = field(default_factory=dict)
    forbidden: list[str] = field(default_factory=list)
    ordinals: set[str] = field(default_factory=set)
    is_irace: bool = False
    digits: int | None = None
    # By name: the keys that were otherwise in the first reading; see `FIRST_READING`.
    first_keys: dict[str, dict[str, Any]] = field(default_factory=dict)

    def as_first_read(self) -> "OptionFile":
        return OptionFile({n: t | self.first_keys.get(n, {}) for n, t in self.options.items()})

    def refined(self, option: Parameter) -> Parameter:
        """With what the keys of a table cannot say."""
        if option.name not in self.options:
            return option
        if option.choices:
            first = self.first_keys.get(option.name, {}).get("choices", ())
            known = (*first, *[UNSET] * self.is_irace)
            return replace(option, retired=tuple(c for c in known if c not in option.choices))
        if not (self.is_irace and isinstance(option.default, float)):
            return option
        bounds = option.low, option.high
        # The scenario of a file whose range is finer than the usual digits must have set more.
        suits = all(round(bound, _USUAL_DIGITS) == bound for bound in bounds)
        suits &= (option.high - option.low) * 10**_USUAL_DIGITS >= _FEWEST_STEPS
        return replace(option, decimals=self.digits or (_USUAL_DIGITS if suits else None))


def read_option_file(path: Path) -> OptionFile:
    lines = [_uncommented(line) for line in read_text(path).split("\n")]
    is_irace = any(re.match(r"\S+\s+\"", line) and "|" not in line.split('"')[0] for line in lines)
    reader = _IraceReader() if is_irace else _PcsReader()
    for number, line in enumerate(lines, start=1):
        try:
            if line:
                reader.read(line)
        except AdssecError as error:
            raise AdssecError(f"{path}, line {number}: {error}") from None
    if not reader.file.options:
        raise AdssecError(f"{path} declares no option; name a PCS or irace parameter file")
    return reader.file


def _uncommented(line: str) -> str:
    found = _BEFORE_COMMENT.match(line)
    return found[0].strip() if found else ""


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if re.fullmatch(_QUOTED, text) else text


def _number(text: str, whole: bool) -> int | float:
    try:
        value = float(text)
        return int(value) if whole and value == int(value) else value
    except (ValueError, OverflowError):
        raise AdssecError(f"{text.strip()!r} is no number; write a fixed one") from None


class _PcsReader:
    def __init__(self) -> None:
        self.file = OptionFile()

    def read(self, line: str) -> None:
        if line[0] == "{" and line[-1] == "}":
            self.file.forbidden.append(line[1:-1].strip())
        elif found := _PCS_CONDITION.fullmatch(line):
            table = self.file.options.setdefault(found["name"], {})
            # Several lines for one option must all hold.
            earlier = f"{table['when']} && " if "when" in table else ""
            table["when"] = f"{earlier}({found['when'].strip()})"
        elif found := _PCS_CHOICE.fullmatch(line):
            choices = [choice.strip() for choice in found["choices"].split(",")]
            name, default = found["name"], found["default"].strip()
            self._declare(name, choices=[*map(_unquoted, choices)], default=_unquoted(default))
            self.file.first_keys[name] = {"choices": choices, "default": default}
            if found["kind"] == "ordinal":
                self.file.ordinals.add(name)
        elif found := _PCS_NUMBER.fullmatch(line):
            flags = found["flags"] or ""
            whole = found["kind"] == "integer" or "i" in flags
            low, high, default = (_number(found[key], whole) for key in ("low", "high", "default"))
            self._declare(found["name"], range=[low, high], default=default, log="l" in flags)
        elif not _PCS_HEADING.fullmatch(line):
            raise AdssecError(
                f"{line[:60]!r} is no PCS declaration, condition or forbidden clause; correct it"
            )

    def _declare(self, name: str, **keys: object) -> None:
        if "default" in (table := self.file.options.setdefault(name, {})):
            raise AdssecError(f"'{name}' is declared twice; keep one")
        table.update(keys)


class _IraceReader:
    def __init__(self) -> None:
        self.file = OptionFile(is_irace=True)
        self.section = ""

    def read(self, line: str) -> None:
        if line in ("[forbidden]", "[global]"):
            self.section = line
        elif self.section == "[forbidden]":
            self.file.forbidden.append(RText(line))
        elif not self.section:
            self._declare(line)
        elif found := re.fullmatch(r"digits\s*(?:=|<-)\s*(.*)", line):
            if found[1] not in map(str, range(1, _MOST_DIGITS + 1)):
                raise AdssecError(f"'digits' must be a whole number from 1 to {_MOST_DIGITS}")
            self.file.digits = int(found[1])

    def _declare(self, line: str) -> None:
        if not (found := _IRACE.fullmatch(line)):
            raise AdssecError(f'{line[:60]!r} is not NAME "SWITCH" TYPE (VALUES); correct it')
        if found["name"] in self.file.options:
            raise AdssecError(f"'{found['name']}' is declared twice; keep one")
        words = [*map(_unquoted, re.findall(rf"{_QUOTED}|[^\s,]+", found["values"]))]
        table: dict[str, Any] = {"pass": found["switch"] + "{value}"}
        first = self.file.first_keys[found["name"]] = {}
        if found["kind"] in "co":
            values = re.findall(rf"{_QUOTED}|[^\s,][^,]*", found["values"])
            table["choices"], first["choices"] = [*map(_unquoted, values)], words
        else:
            table["range"] = [_number(word, found["kind"] == "i") for word in words]
            table["log"] = bool(found["log"])
        if found["when"]:
            table["when"], first["when"] = RText(found["when"].strip()), found["when"].strip()
        self.file.options[found["name"]] = table
