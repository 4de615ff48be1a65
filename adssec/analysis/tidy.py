"""The journal as tidy tables, which have their columns even when they have no rows."""

import json

import pandas as pd

from adssec.analysis.history import RUN_FIELDS, SEARCH_RUN_FIELDS, History
from adssec.analysis.verdict import SIDES, paired_rows

_EVALUATION_FIELDS = (
    *("id", "t", "round", "status", "operator", "part", "survived", "restart", "cached"),
    *("worker", "busy", "compile_seconds"),
)
_INSTANCE_FIELDS = ("path", "set", "group", "variables", "clauses", "hash")


def evaluations_table(history: History) -> pd.DataFrame:
    stock_formula = history.stock.formulas.get("score")
    rows = [
        (
            *map(record.get, _EVALUATION_FIELDS),
            " ".join(map(str, record["parents"])),
            stock_formula and record["changes"].get("score", stock_formula),
            json.dumps(record["changes"]),
            *map(record["scores"].get, history.objectives),
            record["best"]["score"],
        )
        for record in history.children
    ]
    costs = [f"cost_{objective}" for objective in history.objectives]
    columns = [*_EVALUATION_FIELDS, "parents", "score", "changes", *costs, "best_cost"]
    return pd.DataFrame(rows, columns=columns)


def runs_table(history: History) -> pd.DataFrame:
    rows = [
        ("search", record.get("extends", record.get("id")), None, *run)
        for record in history.of_type("evaluation")
        for run in record["runs"]
    ]
    rows += [
        (record["stage"], None, entrant, record["instance"], 0, None, *map(run.get, RUN_FIELDS))
        for record in history.of_type("measurement")
        for entrant, run in zip(record["entrants"], record["runs"], strict=True)
    ]
    table = pd.DataFrame(rows, columns=["stage", "id", "entrant", *SEARCH_RUN_FIELDS])
    table["instance"] = table["instance"].map(dict(enumerate(i["path"] for i in history.instances)))
    return table.astype(dict.fromkeys(("id", "member", *RUN_FIELDS[2:]), "Int64"))


def instances_table(history: History) -> pd.DataFrame:
    trainings = history.of_type("training")[-1:]
    reasons = {aside["instance"]: aside["reason"] for t in trainings for aside in t["set_aside"]}
    rows = [
        (*map(instance.get, _INSTANCE_FIELDS), reasons.get(number, ""))
        for number, instance in enumerate(history.instances)
    ]
    return pd.DataFrame(rows, columns=["instance", *_INSTANCE_FIELDS[1:], "set_aside"])


def paired_table(history: History) -> pd.DataFrame:
    sides = [f"{side}_{field}" for side in SIDES for field in ("outcome", "seconds")]
    return pd.DataFrame(paired_rows(history), columns=["instance", "group", "answer", *sides])
