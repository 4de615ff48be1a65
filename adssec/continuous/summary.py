"""For `adssec analyze`: a store's learning curve, and which heuristic is chosen where."""

import textwrap
from collections.abc import Sequence
from typing import Any

from adssec.continuous.knowledge import Instance, Knowledge
from adssec.continuous.programs import model_text, parse_model
from adssec.continuous.store import Store
from adssec.engine.choosing import STOCK, Model, rules

_BAR = 30
_LAST_POINTS = 30


def summarise_store(store: Store) -> dict[str, Any]:
    model = parse_model(store, model_text(store))
    knowledge = Knowledge.read(store, model)
    held_out = knowledge.measured(True)
    met = [*knowledge.measured(False), *held_out]
    firsts = [*dict(rules(model.first)) | {STOCK: ()}]
    return {
        "store": str(store.folder),
        "model": knowledge.model_number,
        "instances": len(met),
        "held_out": len(held_out),
        "waiting": len(store.records()) + len(knowledge.instances) - len(met),
        "curve": [
            point | {"speedup": point["stock_ticks"] / max(point["ticks"], 1)}
            for point in knowledge.curve
        ],
        "models": knowledge.models,
        "choices": [_chosen(model, name, met) for name in firsts],
        "switches": [
            {"from": current, "to": name, "where": " and ".join(tests) or "always"}
            for current, tree in model.switches.items()
            for name, tests in rules(tree)
            if name != current
        ],
        "heuristics": {
            name: each.changes_from(model.stock) for name, each in model.candidates.items()
        },
    }


def _chosen(model: Model, name: str, met: Sequence[Instance]) -> dict[str, Any]:
    served = [each for each in met if model.first_choice(each.shape) == name]
    judges = [each for each in served if each.held_out and each.plan(model) in each.runs]
    own = sum(each.runs[each.plan(model)]["ticks"] for each in judges)
    where = [" and ".join(t) or "always" for leaf, t in rules(model.first) if leaf == name]
    if name == STOCK and model.familiar:
        where.append("where a formula is unlike all that the model has learnt from")
    return {
        "heuristic": name,
        "where": where,
        "instances": len(served),
        "held_out": len(judges),
        "speedup": sum(each.runs[STOCK]["ticks"] for each in judges) / own if own else None,
    }


def summary_text(summary: dict[str, Any]) -> str:
    in_use = f"model {summary['model']}" if summary["model"] else "the stock solver"
    lines = [
        f"store {summary['store']}: {in_use}; {summary['instances']} instances measured, "
        f"{summary['held_out']} of them held out; {summary['waiting']} wait for 'adssec learn'",
        *_curve_lines(summary["curve"][-_LAST_POINTS:]),
        "",
        "first and its speed-up on held-out instances:",
    ]
    for each in summary["choices"]:
        gain = f", {each['speedup']:.2f}x on {each['held_out']}" if each["speedup"] else ""
        lines.append(f"  {each['heuristic']}: {each['instances']} instances{gain}")
        lines += [f"    {tests}" for tests in each["where"]]
    lines += ["", "at restarts:" + " the first choice stands" * (not summary["switches"])]
    lines += [f"  {each['from']} to {each['to']}: {each['where']}" for each in summary["switches"]]
    for name, changes in summary["heuristics"].items():
        parts = (f"{k}={str(v).lower() if isinstance(v, bool) else v}" for k, v in changes.items())
        lines += ["", textwrap.fill(f"{name}: " + "; ".join(parts), 100, subsequent_indent="  ")]
    return "\n".join(lines)


def _curve_lines(curve: Sequence[dict[str, Any]]) -> list[str]:
    if not curve:
        return []
    highest = max(1, *(point["speedup"] for point in curve))
    return [
        "",
        "learning curve, in ticks against the stock solver, on each batch when it was new:",
        f"  {'instances':>13}  model  speed-up",
        *(
            f"  {point['met'] - point['instances'] + 1:>5} to {point['met']:<4}  "
            f"{point['model']:>5}  {point['speedup']:>7.2f}x  "
            + "#"
            * round(_BAR * point["speedup"] / highest)
            for point in curve
        ),
    ]
