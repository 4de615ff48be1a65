"""Writing a comparison's tables and plots."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from adssec.analysis.canvas import save_figure
from adssec.analysis.escaping import latex_table, write_csv
from adssec.analysis.runtime_plots import cactus, scatter
from adssec.comparisons.folder import file_label
from adssec.comparisons.summary import instance_scores, readable_summary, virtual_best
from adssec.comparisons.timing import VIRTUAL_BEST
from adssec.outputs import write_whole

_PICTURES = ("pdf", "svg")


def write_results(folder: Path, runtimes: pd.DataFrame, summary: pd.DataFrame) -> None:
    write_csv(runtimes, folder / "runtimes.csv")
    write_csv(summary, folder / "summary.csv")
    write_whole(folder / "summary.tex", latex_table(readable_summary(summary)))
    figures = _figures(runtimes)
    for kind in _PICTURES:
        # An earlier command may have had other solvers, or another first one.
        for old in folder.glob(f"scatter-[0-9]*-*.{kind}"):
            old.unlink()
        for name, figure in figures.items():
            save_figure(figure, folder / f"{name}.{kind}")


def _figures(runtimes: pd.DataFrame) -> dict[str, Figure]:
    scores = instance_scores(runtimes)
    first, *others = scores
    if others:
        scores[VIRTUAL_BEST] = virtual_best(scores)
    # An instance counts as solved if every repeat solved it.
    times = {name: table["par2"].where(table["solved"] == 1) for name, table in scores.items()}
    figures = {"cactus": cactus({name: row.dropna().tolist() for name, row in times.items()})}
    cutoff = float(runtimes["cutoff"].max())
    for number, name in enumerate(others, 2):
        figure = scatter(times[first].tolist(), times[name].tolist(), first, name, cutoff)
        figures[f"scatter-{file_label(number, name)}"] = figure
    return figures
