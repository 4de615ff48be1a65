"""Cactus and scatter plots of solvers' runtimes."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from adssec.analysis.canvas import (
    BLUE,
    COLOURS,
    GREY,
    RED,
    add_legend,
    figure_of,
    log_scale,
    new_axes,
)

# A logarithmic axis has no place for a run that took no measurable time.
_SHORTEST = 1e-4
_MARKERS = "os^Dv"


def cactus(times: Mapping[str, Sequence[float]]) -> Figure:
    """For each solver, the seconds of the runs that it solved, in rising order."""
    axes = new_axes("instances solved", "seconds", height=4.2)
    curves = {name: np.sort(np.maximum(values, _SHORTEST)) for name, values in times.items()}
    lines = []
    for number, (name, curve) in enumerate(curves.items()):
        (line,) = axes.plot(
            np.arange(1, len(curve) + 1),
            curve,
            color=COLOURS[number % len(COLOURS)],
            marker=_MARKERS[number % len(_MARKERS)],
            markersize=4,
            markevery=1 + len(curve) // 50,
        )
        lines.append((name, line))
    if filled := [curve for curve in curves.values() if len(curve)]:
        log_scale(axes, "y", min(c[0] for c in filled), max(c[-1] for c in filled))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if lines:
        add_legend(axes, lines)
    return figure_of(axes)


def scatter(
    x: Sequence[float], y: Sequence[float], x_name: str, y_name: str, cutoff: float
) -> Figure:
    """Two solvers' seconds on each instance. A time past the cutoff, or NaN, means unsolved."""
    axes = new_axes(f"{x_name} (seconds)", f"{y_name} (seconds)", height=4.2)
    points = np.clip(np.nan_to_num(np.array([x, y], dtype=float), nan=cutoff), _SHORTEST, cutoff)
    unsolved = (points >= cutoff).any(axis=0)
    low, high = (points.min(), points.max()) if points.size else (cutoff / 10, cutoff)
    axes.axline((low, low), (2 * high, 2 * high), color=GREY, linewidth=1, label="equal")
    if not unsolved.all():
        axes.plot(*points[:, ~unsolved], "o", color=BLUE, ms=4.5, alpha=0.7, label="solved")
    if unsolved.any():
        axes.plot(*points[:, unsolved], "x", color=RED, label="at the cutoff")
        axes.axhline(cutoff, color=GREY, linestyle=":", linewidth=1)
        axes.axvline(cutoff, color=GREY, linestyle=":", linewidth=1)
    log_scale(axes, "x", low, high)
    log_scale(axes, "y", low, high)
    add_legend(axes)
    return figure_of(axes)
