"""Several runs side by side, grouped by their settings."""

import json
from collections.abc import Sequence
from statistics import median
from typing import Any, NamedTuple

from adssec.analysis.run import Run, history_of
from adssec.analysis.summary import FORMAT
from adssec.evidence import SIGNIFICANCE, rank_test
from adssec.runs.findings import counted


class Group(NamedTuple):
    # A letter for figures, and the settings in which the group differs from others.
    name: str
    settings: dict[str, Any]
    runs: list[Run]

    @property
    def speedups(self) -> list[float]:
        return [value for run in self.runs if (value := _speedup(run)) is not None]


def _speedup(run: Run) -> float | None:
    """Exported or not: leaving out the runs with no gain would flatter their settings."""
    test = history_of(run).test
    return float(test["speedup"]) if test else None


def _conditions(runs: Sequence[Run]) -> list[dict[str, Any]]:
    """Instances are told apart by their contents, and named as the first run names them."""
    names: dict[frozenset[str], str] = {}
    conditions = []
    for history in map(history_of, runs):
        contents = frozenset(instance["hash"] for instance in history.instances)
        if contents not in names:
            name = " ".join(history.sources[:3]) + " ..." * (len(history.sources) > 3)
            names[contents] = f"{name} (as in {history.folder})" if name in names.values() else name
        settings = {name: value for name, value in history.flat_settings.items() if name != "seed"}
        conditions.append({"command": history.command, "instances": names[contents], **settings})
    return conditions


def group_runs(runs: Sequence[Run]) -> list[Group]:
    conditions = _conditions(runs)
    names = dict.fromkeys(name for condition in conditions for name in condition)
    varied = [n for n in names if any(c.get(n) != conditions[0].get(n) for c in conditions)]
    groups: dict[str, Group] = {}
    for run, condition in zip(runs, conditions, strict=True):
        settings = {name: condition.get(name) for name in varied}
        lap, letter = divmod(len(groups), 26)
        fresh = Group(f"{chr(ord('A') + letter)}{lap or ''}", settings, [])
        groups.setdefault(json.dumps(settings), fresh).runs.append(run)
    return list(groups.values())


def _verdict(groups: Sequence[Group], test: dict[str, Any] | None) -> dict[str, Any]:
    measured = [group for group in groups if group.speedups]
    cautions = []
    if left_out := sum(len(group.runs) - len(group.speedups) for group in groups):
        cautions.append(f"The speed-ups leave out {counted(left_out, 'run')} without a result.")
    tests = [run.summary()["test"] for group in groups for run in group.runs]
    if seen := sum(not test["unseen"] for test in tests if test):
        cautions.append(f"The speed-up is a training figure in {counted(seen, 'run')}.")
    if "instances" in groups[0].settings:
        cautions.append("The groups differ in their instances, not only in their settings.")
    if test and min(len(group.speedups) for group in measured) < 4:
        cautions.append("With fewer than 4 seeds in a group, a rank test can show little.")
    if not measured:
        finding, headline, detail = "unfinished", "No run has finished", ""
    elif not test:
        values = measured[0].speedups
        finding = "one group"
        headline = f"The median speed-up of {counted(len(values), 'run')} is {median(values):.2f}"
        detail = f"The speed-ups range from {min(values):.2f} to {max(values):.2f}."
    else:
        leader = max(measured, key=lambda group: median(group.speedups))
        finding = "different" if test["p_value"] < SIGNIFICANCE else "no difference"
        shown = "a difference" if finding == "different" else "no difference"
        headline = f"The rank test shows {shown} between the {len(measured)} groups"
        detail = (
            f"{test['name']} on the speed-ups gives p = {test['p_value']:.2g}. "
            f"Group {leader.name} has the highest median, {median(leader.speedups):.2f}."
        )
    return {"finding": finding, "headline": headline, "detail": detail, "cautions": cautions}


def summarise_groups(groups: Sequence[Group]) -> dict[str, Any]:
    samples = [group.speedups for group in groups]
    test = rank_test(samples)._asdict() if sum(map(bool, samples)) > 1 else None
    return {
        "format": FORMAT,
        "verdict": _verdict(groups, test),
        "rank_test": test,
        "groups": [
            {
                "name": group.name,
                "settings": group.settings,
                "folders": [str(run.folder) for run in group.runs],
                "speedups": speedups,
                "median": median(speedups) if speedups else None,
            }
            for group, speedups in zip(groups, samples, strict=True)
        ],
        "runs": [run.summary() for group in groups for run in group.runs],
    }
