import base64
import json
import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from adssec.analysis.report import write_report
from adssec.analysis.run import load_run
from adssec.cli.main import main
from tests.analysis.journals import gain, search, write_run
from tests.support import adssec, environment, random_clauses, write_cnf


@pytest.fixture
def finished(tmp_path):
    return write_run(tmp_path / "run", [*search(), gain()])


def plots(page):
    return re.findall(r'<img alt="([^"]*)"', page)


def test_in_a_browser(finished, tmp_path):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium on PATH")
    write_report([load_run(finished)], tmp_path / "report.html")
    # The report allows no script, so a page around it looks inside.
    (tmp_path / "probe.html").write_text("""<iframe src="report.html" width="1200"></iframe>
<script>onload = () => {
  const page = frames[0].document, all = query => [...page.querySelectorAll(query)];
  const boxes = all('img').map(image => image.getBoundingClientRect());
  const cross = (a, b) => a != b && a.left < b.right && b.left < a.right
    && a.top < b.bottom && b.top < a.bottom;
  document.body.textContent = btoa(JSON.stringify({
    headline: all('h1')[0].textContent,
    cells: all('td').map(cell => cell.textContent),
    markup: all('b, i, script').length,
    drawn: all('img').map(image => image.naturalWidth > 0),
    overlap: boxes.some(a => boxes.some(b => cross(a, b))),
    addresses: all('[src], [href]').map(element => (element.src || element.href).slice(0, 5)),
    requests: frames[0].performance.getEntriesByType('resource').length,
  }));
}</script>""")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom"
    flags += " --disable-background-networking --disable-component-update"
    flags += " --allow-file-access-from-files --enable-logging=stderr"
    flags += " --no-sandbox" * (os.geteuid() == 0)
    profile, probe = f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "probe.html").as_uri()
    done = subprocess.run(
        [chromium, *flags.split(), profile, probe], capture_output=True, text=True, timeout=200
    )
    seen = json.loads(base64.b64decode(re.search("<body>(.*)</body>", done.stdout, re.S)[1]))
    assert seen["headline"] == "The winner is 2.00 times as fast as the stock solver"
    assert {"<b>x</b>.cnf", "=1+1.cnf", "<i>cnfs</i>"} <= set(seen["cells"])
    assert (seen["markup"], seen["overlap"], seen["requests"]) == (0, False, 0)
    assert seen["drawn"] == [True] * 13
    assert set(seen["addresses"]) == {"data:"}
    assert "Content Security Policy" not in done.stderr


def test_a_run_killed_at_once_has_no_plot(tmp_path, capsys):
    folder = write_run(tmp_path / "run", [])
    (folder / "journal.jsonl").write_text('{"type": "hea')
    page, output = tmp_path / "report.html", tmp_path / "out"
    assert main(["analyze", str(folder), "--html", str(page), "--output", str(output)]) == 0
    assert "stopped after 0 evaluations" in capsys.readouterr().out
    assert plots(page.read_text()) == []
    assert "outcome" in pd.read_csv(output / "runs.csv").columns


def test_tables_and_figures_as_files(finished, tmp_path):
    before, output = sorted(finished.iterdir()), tmp_path / "paper"
    assert main(["analyze", str(finished), "--output", str(output)]) == 0
    assert sorted(finished.iterdir()) == before
    assert pd.read_csv(output / "test.csv")["instance"][:2].tolist() == [
        "<b>x</b>.cnf",
        "'=1+1.cnf",
    ]
    assert r"\$a\textasciicircum{}\$\_\&\%.cnf" in (output / "test.tex").read_text()
    assert len(pd.read_csv(output / "evaluations.csv")) == 4
    assert (output / "cactus.pdf").read_bytes().startswith(b"%PDF")


def test_several_runs(finished, tmp_path, capsys):
    other = write_run(tmp_path / "other", [*search(), gain(3)], preset="<b>paper</b>")
    page, output = tmp_path / "report.html", tmp_path / "out"
    options = ["--html", page, "--output", output, "--figures", "png"]
    assert main(["analyze", *map(str, [finished, other, finished, *options])]) == 0
    assert "no difference between the 2 groups" in capsys.readouterr().out
    assert plots(page.read_text()) == ["Speed-ups", "Best training score"]
    assert "preset = &lt;b&gt;paper" in page.read_text()
    assert pd.read_csv(output / "test.csv")["run"].value_counts().tolist() == [12, 12]
    assert (output / "group-speedups.png").read_bytes().startswith(b"\x89PNG")


def test_a_portfolio(tmp_path, capsys):
    members = [{"name": "a", "changes": {"score": "i"}}, {"name": "b", "command": "kissat -q"}]
    steps = [{"size": size, "speedup": size, "interval": [0.9, 2.5]} for size in (1, 2)]
    added = {"type": "round", "round": 0, "members": members, "test": steps}
    ending = {"type": "result", "members": members, "share": False, "test": gain()["test"]}
    folder = write_run(tmp_path / "run", [*search(), added, ending], command="portfolio")
    assert main(["analyze", str(folder), "--html", str(tmp_path / "report.html")]) == 0
    printed = capsys.readouterr().out
    assert "The portfolio is 2.00 times as fast" in printed and "kissat -q" in printed
    assert "Speed-up as members are added" in plots((tmp_path / "report.html").read_text())
    assert load_run(folder).summary()["portfolio"]["growth"] == steps
    assert "replaced" not in printed

    ending["members"] = [{"name": "stock", "changes": {}}, members[1]]
    swapped = write_run(tmp_path / "swapped", [*search(), added, ending], command="portfolio")
    assert main(["analyze", str(swapped)]) == 0
    printed = capsys.readouterr().out
    assert "a (later replaced)" in printed and printed.count("replaced") == 1


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["missing"], "not a run folder"),
        (["run", "--figures", "svg"], "add --output"),
        (["run", "--html", "run/journal.jsonl"], "report.html"),
        (["run", "--output", "run/run.json"], "a folder"),
    ],
)
def test_mistakes(finished, monkeypatch, capsys, words, remedy):
    monkeypatch.chdir(finished.parent)
    assert main(["analyze", *words]) == 1
    assert remedy in capsys.readouterr().err


def test_summaries_do_not_load_matplotlib(finished):
    script = """import sys
from adssec.cli.main import main
assert main(["analyze", sys.argv[1]]) == main(["analyze", sys.argv[1], "--json"]) == 0
assert "matplotlib" not in sys.modules"""
    subprocess.run([sys.executable, "-c", script, finished], env=environment(), check=True)


def test_a_real_run(tmp_path, capsys):
    for seed in range(12):
        write_cnf(tmp_path / "cnfs" / f"{seed}.cnf", random_clauses(seed, variables=100))
    folder = tmp_path / "run"
    adssec("evolve", tmp_path / "cnfs", "--evaluations", 6, "--workers", 1, "--run", folder)
    assert main(["analyze", str(folder), "--json"]) == 0
    summary, run = json.loads(capsys.readouterr().out), load_run(folder)
    assert summary == run.summary()
    assert summary["evaluations"] == len(run.evaluations) == 6
    assert os.access(run.solver, os.X_OK)
    assert {"baseline", "search"} <= set(run.runs["stage"])
    assert len(run.instances) == 12
    assert summary["verdict"]["headline"] in (folder / "report.html").read_text()
