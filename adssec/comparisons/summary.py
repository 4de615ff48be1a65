"""The summary of a runtime table: scores, the virtual best solver, speed-ups and verdicts."""

from typing import Any

import pandas as pd

from adssec.analysis.escaping import cell_text
from adssec.analysis.statistics import SIGNIFICANCE, paired_p_value
from adssec.comparisons.runtimes import DISPUTED
from adssec.comparisons.timing import VIRTUAL_BEST
from adssec.evaluation.speedup import bootstrap_speedup
from adssec.solvers.interface import SOLVED

# With fewer pairs, the signed-rank test cannot reach significance.
FEWEST_INSTANCES = 6
# Placement on cores and starting a process can cause steady differences of this size.
_SMALLEST_RATIO = 1.02
_SMALLEST_SECONDS = 0.001

_FAILURES = {
    "timeouts": ["timeout", "limit"],
    "memouts": ["memory"],
    "crashes": ["crash"],
    "wrong": ["wrong"],
    "disputed": [DISPUTED],
}
_COUNTS = ["solved", "sat", "unsat", *_FAILURES]
_VERSUS_FIRST = ["speedup", "speedup_low", "speedup_high", "p_value", "verdict"]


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
        par2=seconds.where(solved, 2 * cutoff),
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


def summarise(runtimes: pd.DataFrame) -> pd.DataFrame:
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
            **_versus(first, table),
        }
        for name, table in {**scores, VIRTUAL_BEST: virtual_best(scores)}.items()
    ]
    # A minimum over noisy times beats each of them, so a test would say nothing.
    rows[-1].update(p_value=float("nan"), verdict="")
    summary = pd.DataFrame(rows)
    whole = [count for count in _COUNTS if (summary[count] % 1 == 0).all()]
    return summary.astype(dict.fromkeys(whole, int))


def _versus(first: pd.DataFrame, other: pd.DataFrame) -> dict[str, Any]:
    before, after = first["par2"].tolist(), other["par2"].tolist()
    ratio, low, high = bootstrap_speedup(before, after)
    p_value = paired_p_value(before, after)
    gap = abs(first["par2"].mean() - other["par2"].mean())
    sizeable = max(ratio, 1 / ratio) >= _SMALLEST_RATIO and gap >= _SMALLEST_SECONDS
    if other["wrong"].any():
        verdict = "wrong answers"
    elif other is first:
        verdict = "baseline"
    elif sizeable and p_value < SIGNIFICANCE and not low <= 1 <= high:
        verdict = "faster" if ratio > 1 else "slower"
    else:
        verdict = "no difference"
    return dict(zip(_VERSUS_FIRST, (ratio, low, high, p_value, verdict), strict=True))


def readable_summary(summary: pd.DataFrame) -> pd.DataFrame:
    """The columns for a terminal or a paper. A kind of failure that never came is left out."""
    counts = ["solver", "solved", "sat", "unsat", *(n for n in _FAILURES if summary[n].any())]
    headings = {"total_seconds": "total (s)", "par2": "PAR-2", "par10": "PAR-10"}
    table = summary[[*counts, *headings]].rename(columns=headings)
    table["speed-up"] = summary["speedup"]
    bounds = zip(summary["speedup_low"], summary["speedup_high"], strict=True)
    table["95% interval"] = [
        "",
        *(f"{cell_text(low)} to {cell_text(high)}" for low, high in list(bounds)[1:]),
    ]
    table["verdict"] = summary["verdict"]
    return table
