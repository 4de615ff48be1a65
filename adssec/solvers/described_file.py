"""The TOML file that describes a user's own solver."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from adssec.errors import AdssecError
from adssec.heuristics.heuristic import Space
from adssec.solvers.answers import COUNTERS, OutputFormat
from adssec.solvers.outside import SCORE_SPACE
from adssec.textfiles import check_format, read_toml, refuse_unknown_keys

FORMAT = 1
_REQUIRED = ("source", "build", "binary")
_OPTIONAL = ("format", "exclude", "header", "templates", "run", "stock", "answers", "counters")


@dataclass(frozen=True)
class Description:
    source: Path
    exclude: list[str]
    # These paths are relative to `source`. `templates` gives each rendered file its template.
    header: str | None
    templates: dict[str, str]
    binary: str
    build: list[str]
    run: list[str]
    output: OutputFormat
    space: Space


def read_description(path: Path) -> Description:
    table = read_toml(path)
    if "format" not in table:
        raise AdssecError(f"{path} has no 'format' key; 'adssec starter' writes a description")
    check_format(path, table["format"], FORMAT)
    try:
        return _checked(table, path.parent)
    except AdssecError as error:
        raise AdssecError(f"{path}: {error}") from None


def _checked(table: dict[str, Any], folder: Path) -> Description:
    refuse_unknown_keys(table, (*_REQUIRED, *_OPTIONAL))
    for key in _REQUIRED:
        if not table.get(key):
            raise AdssecError(f"'{key}' is missing or empty; set it above the first [heading]")
    source = (folder / Path(_text("source", table["source"])).expanduser()).resolve()
    if not source.is_dir():
        raise AdssecError(f"the source folder {source} does not exist")
    header = _inside("header", table["header"]) if "header" in table else None
    templates = {
        _inside("templates", name): _inside("templates", template)
        for name, template in _table(table, "templates").items()
    }
    if not header and not templates:
        raise AdssecError("no file takes the formula; set 'header' or [templates]")
    for template in templates.values():
        if not (source / template).is_file():
            raise AdssecError(f"the template {source / template} does not exist")
    run = _words("run", table.get("run", ["{binary}", "{instance}"]))
    if not any("{binary}" in word for word in run):
        raise AdssecError("'run' must name the solver as \"{binary}\"")
    counters = _patterns(table, "counters", [name for name in COUNTERS if name != "ticks"])
    for name, pattern in counters.items():
        if not re.compile(pattern).groups:
            raise AdssecError(f"'{name}' needs a group around the number, such as (\\d+)")
    answers = _patterns(table, "answers", ("sat", "unsat", "unknown"))
    stock = SCORE_SPACE.checked({"score": table["stock"]} if "stock" in table else {})
    return Description(
        source=source,
        exclude=_words("exclude", table.get("exclude", [])),
        header=header,
        templates=templates,
        binary=_inside("binary", table["binary"]),
        build=_words("build", table["build"]),
        run=run,
        output=OutputFormat(**answers, counters=counters),
        space=Space(SCORE_SPACE.terminals, {}, stock),
    )


def _text(key: str, value: object) -> str:
    if not isinstance(value, str) or not value or "\0" in value:
        raise AdssecError(f"'{key}' must be text in quotes, not {value!r}")
    return value


def _inside(key: str, value: object) -> str:
    path = PurePath(_text(key, value))
    if path.is_absolute() or ".." in path.parts or not path.parts:
        raise AdssecError(f"'{key}' must be a relative path inside the source, not '{value}'")
    return str(path)


def _words(key: str, value: object) -> list[str]:
    if not isinstance(value, list):
        raise AdssecError(f'\'{key}\' must be a list, such as ["first", "second"]')
    return [_text(key, word) for word in value]


def _table(table: dict[str, Any], key: str) -> dict[str, Any]:
    inner = table.get(key, {})
    if not isinstance(inner, dict):
        raise AdssecError(f"'{key}' must be a table: write [{key}] above its entries")
    return inner


def _patterns(table: dict[str, Any], key: str, known: Collection[str]) -> dict[str, str]:
    patterns = _table(table, key)
    refuse_unknown_keys(patterns, known, (*_REQUIRED, *_OPTIONAL))
    for name, pattern in patterns.items():
        if "\b" in _text(name, pattern):
            raise AdssecError(
                f"in double quotes, the \\b of '{name}' is a backspace; use single ones"
            )
        try:
            re.compile(pattern)
        except re.error as error:
            raise AdssecError(f"'{name}' is not a regular expression: {error}") from None
    return patterns
