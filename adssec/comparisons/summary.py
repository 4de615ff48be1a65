"""The summary of a runtime table: scores, the virtual best solver, speed-ups and verdicts."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from adssec.analysis.escaping import cell_text
from adssec.comparisons.runtimes import DISPUTED
from adssec.comparisons.timing import VIRTUAL_BEST
from adssec.evaluation.runs import PAR
from adssec.evidence import weigh
from adssec.runs.findings import WRONG_ANSWERS
from adssec.solvers.interface import SOLVED

_FAILURES = {
    "timeouts": ["timeout", "limit"],
    "memouts": ["memory"],
    "crashes": ["crash"],
    "wrong": ["wrong"],
    "disputed": [DISPUTED],
}
_COUNTS = ["solved", "sat", "unsat", *_FAILURES]


def instance_scores(runtimes: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """For each solver, a row for each instance with the means over its repeats."""
    outcome, seconds, cutoff = runtimes["outcome"], runtimes["seconds"], runtimes["cutoff"]
    solved = outcome.isin(SOLVED)
    scores = runtimes[["instance"]].assign(
        solved=solved,
        sat=outcome == "sat",
        unsat=outcome == "unsat",
        **{name: outcome.isin(outcomes) for name, outcomes in _FAILURES.items()},
        total_seconds=seconds.where(solved, cutoff),
        par2=seconds.where(solved, PAR * cutoff),
        par10=seconds.where(solved, 10 * cutoff),
    )
    return {
        str(name): rows.groupby("instance").mean()
        for name, rows in scores.groupby(runtimes["solver"], sort=False)
    }


def virtual_best(scores: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """On each instance the solver with the best PAR-2, of those that were never wrong."""
    trusted = [table for table in scores.values() if not table["wrong"].any()]
    rows = pd.concat(trusted or list(scores.values())).sort_values("par2", kind="stable")
    return rows[~rows.index.duplicated()].sort_index()


def summarise(runtimes: pd.DataFrame, groups: Mapping[str, str]) -> pd.DataFrame:
    """`groups` are by instance."""
    scores = instance_scores(runtimes)
    first = next(iter(scores.values()))
    rows = [
        {
            "solver": name,
            "instances": len(table),
            **{count: table[count].sum() for count in _COUNTS},
            "total_seconds": table["total_seconds"].sum(),
            "par2": table["par2"].mean(),
            "par10": table["par10"].mean(),
            **_versus(first, table, groups, float(runtimes["cutoff"].max())),
        }
        for name, table in {**scores, VIRTUAL_BEST: virtual_best(scores)}.items()
    ]
    # A minimum over noisy times beats each of them, so a test would say nothing.
    rows[-1].update(p_value=math.nan, verdict="")
    summary = pd.DataFrame(rows)
    whole = [count for count in _COUNTS if (summary[count] % 1 == 0).all()]
    return summary.astype(dict.fromkeys(whole, int))


def _versus(
    first: pd.DataFrame, other: pd.DataFrame, groups: Mapping[str, str], cutoff: float
) -> dict[str, Any]:
    labels = [groups[instance] for instance in first.index]
    evidence = weigh(first["par2"].tolist(), other["par2"].tolist(), labels, PAR * cutoff)
    low, high = evidence.interval or (math.nan, math.nan)
    verdict = "baseline" if other is first else str(evidence.finding)
    return {
        "speedup": evidence.ratio,
        "speedup_low": low,
        "speedup_high": high,
        "p_value": evidence.p_value,
        "verdict": WRONG_ANSWERS if other["wrong"].any() else verdict,
        "groups": evidence.groups,
        "groups_needed": evidence.groups_needed,
        "slower": evidence.slower,
        "worst_speedup": evidence.worst.ratio,
        "worst_instance": first.index[evidence.worst.place],
    }


def readable_summary(summary: pd.DataFrame) -> pd.DataFrame:
    """The columns for a terminal or a paper. A kind of failure that never came is left out."""
    counts = ["solver", "solved", "sat", "unsat", *(n for n in _FAILURES if summary[n].any())]
    headings = {"total_seconds": "total (s)", "par2": "PAR-2", "par10": "PAR-10"}
    table = summary[[*counts, *headings]].rename(columns=headings)
    table["speed-up"] = summary["speedup"]
    if not summary["groups_needed"].any():
        bounds = list(zip(summary["speedup_low"], summary["speedup_high"], strict=True))[1:]
        table["95% interval"] = ["", *(" to ".join(map(cell_text, ends)) for ends in bounds)]
    table[["slower", "worst"]] = summary[["slower", "worst_speedup"]]
    table["verdict"] = summary["verdict"]
    return table
