"""Run folders written record by record, so that a test knows what every figure must be."""

import random

from adssec.heuristics.named import engine_space
from adssec.runs.folder import JOURNAL, StoredRun
from adssec.runs.journal import Journal

STOCK = engine_space("minisat").stock
AWKWARD = ["<b>x</b>.cnf", "=1+1.cnf", "$a^$_&%.cnf"]
CUTOFF = 100.0


def solved(seconds, outcome="sat"):
    return {"outcome": outcome, "seconds": seconds, "decisions": 50, "conflicts": 40, "ticks": 900}


def evaluation(number, score="s + i", cost=1.0, **fields):
    return {
        "type": "evaluation",
        "id": number,
        "round": 0,
        "changes": {"score": score},
        "parents": [],
        "operator": "mutation",
        "part": "score",
        "status": "finished",
        "runs": [solved(0.1) | {"instance": 0, "shuffle": 0, "member": 0}],
        "cached": 0,
        "scores": {"ticks": cost},
        "survived": True,
        "replaced": None,
        "removed": [],
        "restart": False,
        "best": {"id": number, "score": cost},
        "worker": 0,
        "busy": 0.5,
        "compile_seconds": 0.2,
    } | fields


def search():
    """0 and 1 found the population, 2 loses, and 3 is a child of 1 that replaces 0."""
    strike = [solved(0.1, "limit") | {"instance": 0, "shuffle": 1, "member": 0}]
    lost = {"survived": False, "status": "struck-out", "best": {"id": 1, "score": 0.8}}
    return [
        evaluation(0, "s + i", 0.9),
        evaluation(1, "s + 1", 0.8, worker=1, cached=3),
        evaluation(2, "E", 3.0, runs=strike, restart=True, **lost),
        evaluation(3, "(s + i) / 2", 0.4, parents=[1, 0], replaced=0),
        evaluation(4, "(s + i) / 2", 0.6, extends=3, best={"id": 3, "score": 0.5}),
    ]


def result(stock, winner, speedup, interval, **test_fields):
    changes = {"score": "(s + i) / 2"}
    test = {"unseen": True, "instances": list(range(1, len(stock) + 1)), "cutoff": CUTOFF}
    test |= {"stock": stock, "winner": winner, "speedup": speedup, "interval": interval}
    return {
        "type": "result",
        "winner": {"id": 3, "changes": changes},
        "exported": "winner",
        "finalists": [{"id": 3, "changes": changes, "training": 0.5, "validation": 0.6}],
        "ablation": [{"part": "score", "value": changes["score"], "cost": 1.9}],
        "test": test | test_fields,
    }


def gain(factor=2.0, **test_fields):
    """Twelve instances, SAT and UNSAT in turn, on each of which the winner is so much faster."""
    stock = [solved(1.0 + n, ("sat", "unsat")[n % 2]) for n in range(12)]
    winner = [run | {"seconds": run["seconds"] / factor} for run in stock]
    return result(stock, winner, factor, [factor, factor], **test_fields)


def write_run(folder, records, *, command="evolve", groups=13, **settings):
    folder.mkdir(parents=True)
    StoredRun(folder, command, ["<i>cnfs</i>"], {"seed": 1, **settings}, STOCK).save()
    names = ["training.cnf", *AWKWARD, *(f"{n}.cnf" for n in range(9))]
    instances = [
        {
            "path": name,
            "relative": f"../{name}",
            "hash": f"{random.Random(name).getrandbits(64):016x}",
            "variables": 40,
            "clauses": 170,
            "group": f"group {number % groups}",
            "set": "test" if number else "training",
        }
        for number, name in enumerate(names)
    ]
    session = {"type": "session", "started": "2025-01-01T00:00:00", "workers": 2, "time": 0}
    session |= {"evaluations": 4, "versions": {"adssec": "1"}, "compiler": "c++", "platform": "x"}
    start = [session, {"type": "instances", "instances": instances}]
    with Journal(folder / JOURNAL) as journal:
        for second, record in enumerate([*start, *records]):
            journal.append(record | {"t": second})
    return folder
