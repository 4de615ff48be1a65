import csv

import pandas as pd

from adssec.analysis.canvas import save_figure
from adssec.analysis.escaping import latex_table, write_csv
from adssec.analysis.runtime_plots import cactus, scatter


def test_csv_keeps_formulas_text_and_numbers_numbers(tmp_path):
    names = ["=1+1.cnf", "-x", "@y", "a,b\n.cnf", "\udcff.cnf"]
    write_csv(pd.DataFrame({"=name": names, "gain": [-1.5] * 5}), tmp_path / "t.csv")
    with (tmp_path / "t.csv").open(newline="") as file:
        first, second = zip(*csv.reader(file), strict=True)
    assert first == ("'=name", "'=1+1.cnf", "'-x", "'@y", "a,b\n.cnf", "\\udcff.cnf")
    assert second == ("gain", *["-1.5"] * 5)


def test_latex_keeps_names_text():
    frame = pd.DataFrame({"95%": ["<b>x</b>", r"[\a_$&]"], "s": [1.23456, None]})
    assert latex_table(frame).splitlines() == [
        r"\begin{tabular}{lr}",
        r"\toprule",
        r"95\% & s \\",
        r"\midrule",
        r"\textless{}b\textgreater{}x\textless{}/b\textgreater{} & 1.235 \\",
        r"{[}\textbackslash{}a\_\$\&{]} &  \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


def test_figures_keep_names_text(tmp_path):
    save_figure(cactus({"_a$^$": [3, 0, 2], "none": []}), tmp_path / "cactus.svg")
    assert ">_a$^$<" in (tmp_path / "cactus.svg").read_text()
    figure = scatter([1, 2], [0.5, 20], "$x^$", "y", cutoff=10)
    save_figure(figure, tmp_path / "scatter.svg")
    assert ">$x^$ (seconds)<" in (tmp_path / "scatter.svg").read_text()
    (unsolved,) = (line for line in figure.axes[0].lines if line.get_label() == "at the cutoff")
    assert unsolved.get_xydata().tolist() == [[2, 10]]
