"""The TOML file that describes a user's own solver."""

import os
import re
import shutil
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any

from adssec.errors import AdssecError
from adssec.heuristics.heuristic import Heuristic, Space
from adssec.heuristics.primitives import ARITY, HALVINGS, Slot
from adssec.outside.hooks import SCORE_SPACE
from adssec.outside.option_files import OptionFile, read_option_file
from adssec.outside.option_tables import declared_options
from adssec.outside.options import USUAL_PASSING, Options
from adssec.outside.wrapping import BINARY, INSTANCE, OPTIONS
from adssec.solvers.interface import COUNTERS, OutputFormat
from adssec.textfiles import check_format, read_toml, refuse_unknown_keys

FORMAT = 1
_TO_BUILD = ("source", "build", "binary")
_OF_SOURCE = (*_TO_BUILD, "exclude", "header", "templates", "stock", "slots")
_OF_OPTIONS = ("options", "options_file", "forbidden", "pass", "pass_defaults")
_KEYS = ("format", "program", "run", "answers", "counters", *_OF_SOURCE, *_OF_OPTIONS)
_C_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


@dataclass(frozen=True)
class Source:
    folder: Path
    exclude: list[str]
    # These paths are relative to `folder`. `templates` gives each rendered file its template.
    header: str | None
    templates: dict[str, str]
    binary: str
    build: list[str]
    # The slots with terminals of their own.
    slots: dict[str, Slot]


@dataclass(frozen=True)
class Description:
    # What to build, or a program that is built already.
    origin: Source | Path
    # Where `run` is run.
    folder: Path
    # It has {binary}, {options} and {instance}.
    run: list[str]
    output: OutputFormat
    options: Options
    space: Space
    # The files that it was read from.
    files: list[Path] = field(default_factory=list)


def read_description(path: Path) -> Description:
    table = read_toml(path)
    if "format" not in table:
        raise AdssecError(f"{path} has no 'format' key; 'adssec starter' writes a description")
    check_format(path, table["format"], FORMAT)
    try:
        return _checked(table, path)
    except AdssecError as error:
        raise AdssecError(f"{path}: {error}") from None


def _checked(table: dict[str, Any], path: Path) -> Description:
    refuse_unknown_keys(table, _KEYS)
    origin = _program(table, path.parent) if "program" in table else _source(table, path.parent)
    files, option_file = [path], OptionFile()
    if "options_file" in table:
        files.append(path.parent / Path(_text("options_file", table["options_file"])).expanduser())
        option_file = read_option_file(files[-1])
    options = _options(table, option_file)
    counters = _patterns(table, "counters", COUNTERS)
    for name, pattern in counters.items():
        if not re.compile(pattern).groups:
            raise AdssecError(f"'{name}' needs a group around the number, such as (\\d+)")
    answers = _patterns(table, "answers", ("sat", "unsat", "unknown"))
    return Description(
        origin=origin,
        folder=origin.folder if isinstance(origin, Source) else path.parent,
        run=_run(table),
        output=OutputFormat(**answers, counters=counters),
        options=options,
        space=_space(table, origin, options),
        files=files,
    )


def _program(table: dict[str, Any], folder: Path) -> Path:
    for key in _OF_SOURCE:
        if key in table:
            raise AdssecError(f"'{key}' is for a solver that is built; remove it or 'program'")
    name = os.path.expanduser(_text("program", table["program"]))  # noqa: PTH111
    if not (found := shutil.which(os.path.normpath(folder / name)) or shutil.which(name)):
        raise AdssecError(f"the program '{name}' is neither beside this file nor on PATH")
    return Path(found).absolute()


def _source(table: dict[str, Any], beside: Path) -> Source:
    for key in _TO_BUILD:
        if not table.get(key):
            other = ", or set 'program' if there is nothing to build" * (key == "source")
            raise AdssecError(
                f"'{key}' is missing or empty; set it above the first [heading]{other}"
            )
    folder = (beside / Path(_text("source", table["source"])).expanduser()).resolve()
    if not folder.is_dir():
        raise AdssecError(f"the source folder {folder} does not exist")
    templates = {
        _inside("templates", name): _inside("templates", template)
        for name, template in _table(table, "templates").items()
    }
    for template in templates.values():
        if not (folder / template).is_file():
            raise AdssecError(f"the template {folder / template} does not exist")
    slots = {name: _slot(name, keys) for name, keys in _table(table, "slots").items()}
    return Source(
        folder=folder,
        exclude=_words("exclude", table.get("exclude", [])),
        header=_inside("header", table["header"]) if "header" in table else None,
        templates=templates,
        binary=_inside("binary", table["binary"]),
        build=_words("build", table["build"]),
        slots={name: slot for name, slot in slots.items() if slot},
    )


def _slot(name: str, keys: object) -> Slot | None:
    """None for the score with the header's own terminals."""
    if not (_C_NAME.fullmatch(name) and isinstance(keys, dict)):
        raise AdssecError(f"the slot '{name}' must be a table [slots.NAME], named as in C")
    refuse_unknown_keys(keys, ("stock", "terminals", "about"), _KEYS)
    if name == "score" and "terminals" not in keys:
        return None
    given = keys.get("terminals")
    if not (given and isinstance(given, list | dict) and "stock" in keys):
        raise AdssecError(f"the slot '{name}' needs 'stock', a formula, and 'terminals', a list")
    terminals = {_text("terminals", each): "" for each in given}
    for terminal in terminals:
        if not _C_NAME.fullmatch(terminal) or terminal in (*ARITY, *HALVINGS):
            raise AdssecError(f"the slot '{name}' cannot call a terminal '{terminal}'; rename it")
    if len(terminals) < len(given):
        raise AdssecError(f"the slot '{name}' lists a terminal twice; keep one")
    if isinstance(given, dict):
        terminals = {terminal: str(meaning) for terminal, meaning in given.items()}
    return Slot(str(keys.get("about", "")), terminals)


def _space(table: dict[str, Any], origin: Source | Path, options: Options) -> Space:
    own, slots = {}, _table(table, "slots")
    if isinstance(origin, Source) and (origin.header or origin.templates):
        own, slots = origin.slots, slots or {"score": {}}
    elif slots or "stock" in table or not options.parameters:
        raise AdssecError(
            "no file takes the formula; set 'header' or [templates]"
            + ", or declare [options] to tune those alone" * (not options.parameters)
        )
    if "stock" in table and ("score" not in slots or "stock" in slots["score"]):
        raise AdssecError("with [slots], each has a 'stock' of its own; remove the one at the top")
    for name in slots.keys() & options.parameters.keys():
        raise AdssecError(f"'{name}' is both a slot and an option; rename the slot")
    usual = table.get("stock", SCORE_SPACE.stock.formulas["score"])
    terminals = {
        name: tuple(own[name].terminals) if name in own else SCORE_SPACE.terminals[name]
        for name in slots
    }
    blank = Heuristic(dict.fromkeys(slots, "0"), options.defaults())
    stock = Space(terminals, options.parameters, blank).checked(
        {name: keys.get("stock", usual) for name, keys in slots.items()}
    )
    meanings = {name: slot.terminals for name, slot in own.items()}
    return Space(
        terminals, options.parameters, stock, forbidden=options.forbidden, meanings=meanings
    )


def _options(table: dict[str, Any], file: OptionFile) -> Options:
    if not isinstance(pass_defaults := table.get("pass_defaults"), bool | None):
        raise AdssecError("'pass_defaults' must be true or false")
    forbidden = _words("forbidden", table.get("forbidden", []))
    passing = table.get("pass", USUAL_PASSING)
    return declared_options(file, _table(table, "options"), forbidden, passing, pass_defaults)


def _run(table: dict[str, Any]) -> list[str]:
    run = _words("run", table.get("run", [BINARY]))
    places = [place for place, word in enumerate(run) if BINARY in word]
    if not places:
        raise AdssecError(f"'run' must name the solver as \"{BINARY}\"")
    if any(OPTIONS in word and word != OPTIONS for word in run):
        raise AdssecError(f"in 'run', \"{OPTIONS}\" must be a word of its own")
    if OPTIONS not in run:
        run.insert(places[0] + 1, OPTIONS)
    return run if any(INSTANCE in word for word in run) else [*run, INSTANCE]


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
    refuse_unknown_keys(patterns, known, _KEYS)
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
