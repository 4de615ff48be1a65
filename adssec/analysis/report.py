"""Writing the HTML report, and the tables and figures as files."""

from collections.abc import Sequence
from pathlib import Path

import jinja2
import pandas as pd

from adssec.analysis.canvas import data_uri, save_figure
from adssec.analysis.contents import page_of
from adssec.analysis.escaping import cell_text, is_number_column, latex_table, printable, write_csv
from adssec.analysis.page import Plot, Table
from adssec.analysis.run import Run, history_of
from adssec.outputs import protect_inputs, write_whole
from adssec.version import __version__

_TIDY_TABLES = ("evaluations", "runs", "instances", "test")


def write_report(runs: Sequence[Run], path: Path) -> None:
    """One HTML file that needs no network, no script and no other file."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(cell_text=cell_text, data_uri=data_uri, numeric=is_number_column)
    template = environment.get_template("report.html.j2")
    write_whole(path, printable(template.render(page=page_of(runs), version=__version__)))


def write_files(runs: Sequence[Run], folder: Path, figures: str) -> None:
    """The report's tables as CSV and LaTeX, its figures, and the tidy tables as CSV."""
    # A list of instances may well be called instances.csv or test.csv.
    lists = [path for run in runs for path in history_of(run).sources]
    lists += [path for run in runs for path in run.settings.get("test", ())]
    for name in _TIDY_TABLES:
        protect_inputs(folder / f"{name}.csv", lists)
    for blocks in page_of(runs).sections.values():
        for block in filter(None, blocks):
            if isinstance(block, Plot) and block.figure:
                save_figure(block.figure, folder / f"{block.name}.{figures}")
            elif isinstance(block, Table):
                write_whole(folder / f"{block.name}.tex", latex_table(block.frame))
                if block.name not in _TIDY_TABLES:
                    write_csv(block.frame, folder / f"{block.name}.csv")
    for name in _TIDY_TABLES:
        frames = {str(run.folder): getattr(run, name) for run in runs}
        write_csv(pd.concat(frames, names=["run"]).reset_index("run"), folder / f"{name}.csv")
