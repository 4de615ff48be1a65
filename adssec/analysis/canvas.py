"""The look that all figures share, and saving them. No pyplot, so no global state or display."""

import base64
import io
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Literal

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator

from adssec.analysis.escaping import printable
from adssec.outputs import replacing

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
BLUE, RED, GREEN = COLOURS[:3]
GREY = "#8a8f98"
WIDTH = 5.2
_MOST_LOG_TICKS = 7


def new_axes(x_label: str, y_label: str, height: float = 3.6, width: float = WIDTH) -> Axes:
    axes = Figure(figsize=(width, height), layout="constrained").add_subplot()
    axes.set_xlabel(label(x_label, 56), parse_math=False)
    axes.set_ylabel(label(y_label, 44), parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    axes.grid(color="#e6e8eb", linewidth=0.7)
    axes.set_axisbelow(True)
    return axes


def figure_of(axes: Axes) -> Figure:
    assert isinstance(axes.figure, Figure)
    return axes.figure


def label(text: str, most: int = 28) -> str:
    """A name cut in the middle, since paths and settings tend to differ at their ends."""
    text = " ".join(printable(text).split())
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def add_legend(axes: Axes, named: Sequence[tuple[str, Artist]] = ()) -> None:
    """Above the plot, where it hides nothing. Without `named`, it lists the labelled artists."""
    handles, names = axes.get_legend_handles_labels()
    if named:
        names, handles = [label(name) for name, _ in named], [artist for _, artist in named]
    legend = axes.legend(
        handles,
        ["-"] * len(names),  # Matplotlib would drop a name that starts with an underscore.
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=max(1, 64 // (max(map(len, names)) + 6)),
        frameon=False,
        fontsize=9,
        borderaxespad=0.2,
        columnspacing=1.2,
        handlelength=1.5,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)


def log_scale(axes: Axes, which: Literal["x", "y"], low: float, high: float) -> None:
    """A logarithmic axis over these values, with plain numbers at its ticks."""
    margin = max((high / low) ** 0.05, 1.05)
    low, high = low / margin, high * margin
    axes.set(**{f"{which}scale": "log", f"{which}lim": (low, high)})
    axis = axes.xaxis if which == "x" else axes.yaxis
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for steps in (range(1, 10), (1, 2, 5), (1, 3), (1,)):
        ticks = [
            t for power in powers for step in steps if low <= (t := step * 10.0**power) <= high
        ]
        if len(ticks) <= _MOST_LOG_TICKS:
            break
    if len(ticks) < 3 and high / low < 10:
        ticks = [float(f"{low * (high / low) ** share:.3g}") for share in (0.1, 0.5, 0.9)]
    axis.set_major_locator(FixedLocator(ticks, nbins=_MOST_LOG_TICKS))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def _save(figure: Figure, target: Path | IO[bytes], kind: str) -> None:
    # Type 42, because publishers refuse PDFs with Matplotlib's default Type 3 fonts.
    options = {"svg.fonttype": "none", "svg.hashsalt": "adssec", "pdf.fonttype": 42}
    with matplotlib.rc_context(options), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        # Left to `savefig`, the layout would cost a second drawing.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(target, format=kind, dpi=200)


def save_figure(figure: Figure, path: Path) -> None:
    """As PDF, SVG or PNG, by the file's ending."""
    with replacing(path) as draft:
        _save(figure, draft, path.suffix[1:])


def data_uri(figure: Figure) -> str:
    """The figure as the `src` of an image, so that a page needs no other file."""
    _save(figure, buffer := io.BytesIO(), "svg")
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
