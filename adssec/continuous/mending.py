"""For `learn`: going on from whatever is left of a damaged store."""

from collections.abc import Callable
from typing import TypeVar

from adssec.continuous.knowledge import Knowledge
from adssec.continuous.programs import model_text, parse_model
from adssec.continuous.store import KNOWLEDGE, MODEL, Store
from adssec.engine.choosing import Model
from adssec.errors import DamagedError, warn

Content = TypeVar("Content")


def mended(store: Store) -> tuple[Model, Knowledge]:
    """Each of the two holds the model's candidates, so neither takes those with it."""
    store.mend_description()
    model = _read_or_begin(store, MODEL, lambda: parse_model(store, model_text(store)))
    return model, _read_or_begin(store, KNOWLEDGE, lambda: Knowledge.read(store, model))


def _read_or_begin(store: Store, name: str, read: Callable[[], Content]) -> Content:
    try:
        return read()
    except DamagedError:
        kept = store.set_aside(name)
        warn(f"{store.folder / name} is damaged, and is learnt again; it is kept as {kept.name}")
        return read()
