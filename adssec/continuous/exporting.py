"""A store's model as a standalone solver."""

from collections.abc import Iterator
from pathlib import Path

from adssec.continuous.programs import model_text, parse_model
from adssec.continuous.store import DESCRIPTION, KNOWLEDGE, MODEL, Store
from adssec.engine.builtin import export_engine
from adssec.errors import AdssecError, warn
from adssec.solvers.interface import ExportOptions


def export_store(folder: Path, target: Path, options: ExportOptions) -> None:
    if options.form == "library":
        raise AdssecError("a store's model needs the whole formula to choose; leave out --library")
    store = Store.open(folder)
    if (text := model_text(store)) is None:
        warn(f"{folder} has no {MODEL}, so this is the stock solver; 'adssec learn' makes one")
    header = parse_model(store, text).header()
    export_engine("continuous/exported.cpp", header, target, options)


def store_inputs(folder: Path) -> Iterator[str | Path]:
    """What an export must not replace."""
    return (folder / name for name in (DESCRIPTION, MODEL, KNOWLEDGE))
