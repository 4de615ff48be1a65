"""Plots of the search. Each function gives None if the run has nothing to show for it."""

from collections.abc import Sequence
from itertools import groupby

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from adssec.analysis import population
from adssec.analysis.canvas import (
    BLUE,
    GREEN,
    GREY,
    RED,
    add_legend,
    figure_of,
    log_scale,
    new_axes,
)
from adssec.analysis.history import History
from adssec.analysis.population import thinned

MOST_POINTS = 500
_MOST_SAMPLES = 100
_MOST_PRIMITIVES = 18
_LINEAR_RANGE = 4
COST = "cost, as a share of the stock solver's"
Points = Sequence[tuple[float, float]]


def draw(axes: Axes, points: Points, style: str, **options: object) -> None:
    if points:
        axes.plot(*zip(*points, strict=True), style, **options)  # type: ignore[arg-type]


def whole_x(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


def cost_scale(axes: Axes, costs: Sequence[float]) -> None:
    """Marks the stock solver. A few hopeless heuristics must not flatten the rest."""
    axes.axhline(1, color=GREY, linewidth=1, linestyle="--", label="stock")
    low, high = min([1, *costs]), max([1, *costs])
    if low > 0 and high / low > _LINEAR_RANGE:
        log_scale(axes, "y", low, high)


def best_curve(history: History, by_time: bool = False) -> list[tuple[float, float]]:
    """The best training score, at the ends of each stretch in which it stood still."""
    points = [
        (record["t"] if by_time else count, record["best"]["score"])
        for count, record in population.numbered(history)
        if record["best"]["score"] is not None
    ]
    stretches = (list(stretch) for _, stretch in groupby(points, key=lambda point: point[1]))
    return thinned([end for s in stretches for end in (s[0], s[-1])], MOST_POINTS)


def progress(history: History, by_time: bool) -> Figure | None:
    if len(history.individuals) < 2 or not (curve := best_curve(history, by_time)):
        return None
    axes = new_axes("seconds" if by_time else "evaluations", COST)
    places = {number: place for place, number in enumerate(history.individuals, 1)}
    members = [
        (member["t"] if by_time else places[member["id"]], population.cost(member))
        for member in thinned(population.survivors(history), MOST_POINTS)
    ]
    draw(axes, members, ".", color=GREY, alpha=0.5, label="survivors")
    draw(axes, curve, "-", drawstyle="steps-post", color=BLUE, linewidth=2, label="best")
    validated = [
        (history.individuals[f["id"]]["t"] if by_time else places[f["id"]], f["validation"])
        for f in (history.result or {}).get("finalists") or ()
        if f["id"] in places and f["validation"] is not None
    ]
    draw(axes, validated, "D", color=RED, markersize=5, label="validation")
    cost_scale(axes, [cost for _, cost in (*members, *curve, *validated)])
    whole_x(axes)
    add_legend(axes)
    return figure_of(axes)


def validation_gap(history: History) -> Figure | None:
    finalists = (history.result or {}).get("finalists") or ()
    measured = [f for f in finalists if f["training"] is not None and f["validation"] is not None]
    if not any(finalist["id"] is not None for finalist in measured):
        return None
    measured = measured[:_MOST_PRIMITIVES]
    axes = new_axes("finalist", COST)
    training, validation = ([f[name] for f in measured] for name in ("training", "validation"))
    places = range(len(measured))
    axes.vlines(places, training, validation, color=GREY)
    axes.plot(places, training, "o", color=BLUE, label="training")
    axes.plot(places, validation, "D", color=RED, markersize=5, label="validation")
    names = ["stock" if f["id"] is None else str(f["id"]) for f in measured]
    axes.set_xticks(places, names, rotation=90 if len(names) > 8 else 0)
    axes.set_xlim(-0.5, len(measured) - 0.5)
    cost_scale(axes, training + validation)
    add_legend(axes)
    return figure_of(axes)


def _front(points: Points, x_label: str, y_label: str) -> Axes:
    axes = new_axes(x_label, y_label)
    draw(axes, thinned(points, MOST_POINTS), ".", color=GREY, alpha=0.5, label="survivors")
    best = [points[place] for place in population.front(points)]
    draw(axes, best, "o-", drawstyle="steps-post", color=BLUE, markersize=5, label="front")
    cost_scale(axes, [cost for _, cost in points])
    add_legend(axes)
    return axes


def pareto_front(history: History, across: str, up: str) -> Figure | None:
    scores = [member["scores"] for member in population.survivors(history)]
    points = [(s[across], s[up]) for s in scores if s.get(across) and s.get(up)]
    if len(set(points)) < 2:
        return None
    axes = _front(points, f"{across}, as a share of stock", f"{up}, as a share of stock")
    low, high = min(points)[0], max(points)[0]
    if high / low > _LINEAR_RANGE:
        log_scale(axes, "x", low, high)
    return figure_of(axes)


def size_front(points: Points) -> Figure | None:
    if len(set(points)) < 2:
        return None
    axes = _front(points, "nodes in the formulas", COST)
    whole_x(axes)
    return figure_of(axes)


def diversity(history: History) -> Figure | None:
    curve = population.diversity(history, _MOST_SAMPLES)
    if len(curve) < 2:
        return None
    axes = new_axes("evaluations", "distance between two members")
    draw(axes, curve, "-", color=BLUE, label="mean distance")
    if restarts := [count for count, record in population.numbered(history) if record["restart"]]:
        axes.vlines(
            thinned(restarts, _MOST_SAMPLES),
            0,
            1,
            transform=axes.get_xaxis_transform(),
            color=RED,
            linewidth=0.8,
            label="restart",
        )
    axes.set_ylim(bottom=0)
    whole_x(axes)
    add_legend(axes)
    return figure_of(axes)


def primitives(history: History) -> Figure | None:
    everyone = thinned(list(history.individuals.values()), MOST_POINTS)
    has_score = "score" in history.stock.formulas
    if not (has_score and any("score" in individual["changes"] for individual in everyone)):
        return None
    tried = population.primitive_shares(history, everyone)
    kept = population.primitive_shares(history, population.populations(history, 2)[-1][1])
    names = sorted(tried | kept, key=lambda name: (-kept.get(name, 0), -tried.get(name, 0)))
    names = names[:_MOST_PRIMITIVES]
    axes = new_axes("share of score formulas that use it", "")
    for shares, shift, colour, text in (
        (tried, -0.2, GREY, "all"),
        (kept, 0.2, BLUE, "population"),
    ):
        places = [place + shift for place in range(len(names))]
        axes.barh(places, [shares.get(n, 0) for n in names], 0.4, color=colour, label=text)
    axes.set_yticks(range(len(names)), names, family="monospace")
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    add_legend(axes)
    return figure_of(axes)


def ancestry(history: History) -> Figure | None:
    points = list(enumerate(map(population.cost, population.ancestry(history))))
    if len(points) < 2:
        return None
    axes = new_axes("generation", COST)
    draw(axes, thinned(points, MOST_POINTS), "o-", color=GREEN, markersize=4, label="ancestors")
    cost_scale(axes, [cost for _, cost in points])
    whole_x(axes)
    add_legend(axes)
    return figure_of(axes)
