"""Stores and formulas for the tests."""

import random

from adssec.continuous.store import MODEL, Store
from adssec.engine.choosing import STOCK, Model
from adssec.instances.generators import tseitin

CANDIDATES = {
    name: Model().stock.with_parts({"sweep": False} | parts)
    for name, parts in {
        "boosted": {"boost": "4 * rank + gate", "initial": "weight", "phase": "saved + sign"},
        "counting": {
            "score": "(s + i + U - E + hits / (span + age + 1) + pos) / 2",
            "modes": False,
        },
        "walking": {"local_search": "ddfw", "local_search_share": 0.1, "polarity": "learnt"},
        "looking": {"lookahead": True, "lookahead_share": 0.1, "restarts": "window"},
        "eager": {"inprocess_effort": 10.0, "reduce_interval": 50, "longest_jump": 1},
        "plain": {"preprocess": False, "chronological": False, "reduction": "store"},
    }.items()
}


def rotating_model(first, patience=0):
    """At every chance it goes on to the next candidate."""
    names = [STOCK, *CANDIDATES]
    switches = dict(zip(names, [*names[1:], STOCK], strict=True))
    return Model(CANDIDATES, first, switches, {first: patience})


def store_with(folder, model):
    Store.open_or_make(folder).write(MODEL, model.to_plain())
    return folder


def parity_clauses(seed, vertices=16):
    return tseitin(random.Random(seed), vertices=vertices)
