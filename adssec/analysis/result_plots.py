"""Plots of what a run found and what it spent, and of several runs side by side."""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from adssec.analysis.canvas import (
    BLUE,
    COLOURS,
    GREY,
    WIDTH,
    add_legend,
    figure_of,
    label,
    new_axes,
)
from adssec.analysis.effort import activity_text
from adssec.analysis.groups import Group
from adssec.analysis.run import history_of
from adssec.analysis.search_plots import COST, best_curve, cost_scale, whole_x
from adssec.heuristics.formula import Node, format_formula
from adssec.runs.journal import Record

# Past this, the labels of a tree that fits a page are too small to read.
_MOST_TREE_NODES = 100


def formula_tree(tree: Node) -> Figure | None:
    if not 1 < tree.size() <= _MOST_TREE_NODES:
        return None
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    used = 0.0  # inches

    def place(node: Node, depth: int) -> float:
        nonlocal used
        text = node.symbol if isinstance(node.symbol, str) else format_formula(node)
        if below := [place(child, depth + 1) for child in node.children]:
            x = (below[0] + below[-1]) / 2
        else:
            width = 0.36 + 0.09 * len(text)
            x, used = used + width / 2, used + width
        for child_x in below:
            axes.plot([x, child_x], [depth, depth + 1], color=GREY, linewidth=1)
        fill = "#dcecf7" if below else "#fdf0d9"
        box = {"boxstyle": "round,pad=0.35", "facecolor": fill, "edgecolor": GREY}
        axes.text(x, depth, text, ha="center", va="center", family="monospace", bbox=box)
        return x

    place(tree, 0)
    margin = max(0.1, (WIDTH - used) / 2)
    axes.set(xlim=(-margin, used + margin), ylim=(tree.depth() + 0.5, -0.5))
    figure.set_size_inches(used + 2 * margin, 0.5 * (tree.depth() + 1))
    return figure


def _bars(values: Mapping[str, float], x_label: str, text: str, height: float) -> Axes:
    axes = new_axes(x_label, "", height)
    bars = axes.barh(range(len(values)), list(values.values()), 0.65, color=BLUE)
    axes.bar_label(bars, [text.format(v) for v in values.values()], padding=3, fontsize=9)
    axes.set_yticks(range(len(values)), [label(name) for name in values], parse_math=False)
    axes.set_ylim(len(values) - 0.4, -0.6)
    axes.use_sticky_edges = min(values.values()) >= 0
    axes.margins(x=0.2)
    axes.grid(False, axis="y")
    return axes


def ablation(rows: Sequence[Record]) -> Figure | None:
    measured = sorted((row for row in rows if row["cost"]), key=lambda row: -row["cost"])
    if not measured:
        return None
    extra = {row["part"]: row["cost"] - 1 for row in measured}
    axes = _bars(extra, "extra cost with the part put back", "{:+.0%}", 1 + 0.28 * len(extra))
    axes.axvline(0, color=GREY, linewidth=1)
    axes.locator_params(axis="x", nbins=5)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    return figure_of(axes)


def time_spent(summary: dict[str, Any]) -> Figure | None:
    seconds = {
        activity_text(n): spent for n, spent in summary["effort"]["seconds"].items() if spent > 0
    }
    if not seconds:
        return None
    axes = _bars(seconds, "seconds, summed over the workers", "{:,.1f}", 3)
    axes.locator_params(axis="x", nbins=5)
    return figure_of(axes)


def worker_use(summary: dict[str, Any]) -> Figure | None:
    busy = summary["effort"]["worker_seconds"]
    if len(busy) < 2 or not summary["seconds"]:
        return None
    axes = new_axes("worker", "share of the run spent busy", 3)
    shares = [spent / summary["seconds"] for spent in busy.values()]
    axes.bar([int(worker) for worker in busy], shares, color=BLUE)
    axes.set_ylim(0, 1.02)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    whole_x(axes)
    return figure_of(axes)


def portfolio_growth(steps: Sequence[Record]) -> Figure | None:
    if not steps:
        return None
    axes = new_axes("members", "speed-up")
    sizes, speedups = ([step[name] for step in steps] for name in ("size", "speedup"))
    bounded = [step for step in steps if step["interval"]]
    low, high = ([step["interval"][end] for step in bounded] for end in (0, 1))
    if bounded:
        axes.vlines([step["size"] for step in bounded], low, high, color=GREY, label="95% interval")
    axes.plot(sizes, speedups, "o-", color=BLUE, label="portfolio")
    cost_scale(axes, low + high + speedups)
    whole_x(axes)
    add_legend(axes)
    return figure_of(axes)


def group_speedups(groups: Sequence[Group]) -> Figure | None:
    if not any(group.speedups for group in groups):
        return None
    axes = new_axes("group", "speed-up")
    for place, group in enumerate(groups):
        if values := group.speedups:
            spread = [place + 0.4 * ((n + 0.5) / len(values) - 0.5) for n in range(len(values))]
            axes.plot(spread, values, "o", color=COLOURS[place % len(COLOURS)], alpha=0.8)
            axes.hlines(median(values), place - 0.3, place + 0.3, color="black", linewidth=1.2)
    axes.set_xticks(range(len(groups)), [group.name for group in groups])
    axes.set_xlim(-0.6, len(groups) - 0.4)
    cost_scale(axes, [value for group in groups for value in group.speedups])
    add_legend(axes)
    return figure_of(axes)


def group_progress(groups: Sequence[Group]) -> Figure | None:
    axes = new_axes("evaluations", COST)
    lines, costs = {}, list[float]()
    for place, group in enumerate(groups):
        for curve in filter(None, (best_curve(history_of(run)) for run in group.runs)):
            counts, scores = zip(*curve, strict=True)
            colour = COLOURS[place % len(COLOURS)]
            (lines[group.name],) = axes.step(counts, scores, where="post", color=colour, alpha=0.8)
            costs += scores
    if not lines:
        return None
    cost_scale(axes, costs)
    whole_x(axes)
    add_legend(axes, list(lines.items()))
    return figure_of(axes)
