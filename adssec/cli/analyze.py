"""`adssec analyze`: what one run found, several runs side by side, or what a store has learnt."""

import argparse
import json
import sys
from pathlib import Path

from adssec.continuous.store import Store, is_store
from adssec.errors import AdssecError

EXAMPLE = "adssec analyze runs/first --html report.html --output paper --figures pdf"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "runs",
        type=Path,
        nargs="+",
        metavar="RUN",
        help="a run folder, finished or not, or a store",
    )
    add("--json", action="store_true", help="print one JSON object")
    add("--html", type=Path, metavar="FILE", help="write the report, one offline HTML file")
    add("--output", type=Path, metavar="DIR", help="write CSV and LaTeX tables, and figures")
    add("--figures", choices=("pdf", "svg", "png"), help="their format in DIR (default pdf)")


def _check(arguments: argparse.Namespace) -> None:
    html, output = arguments.html, arguments.output
    if arguments.figures and not output:
        raise AdssecError("--figures needs a folder to write to; add --output DIR")
    if html and (html.suffix.lower() not in (".html", ".htm") or html.is_dir()):
        raise AdssecError(f"cannot write the report to {html}; use a name like report.html")
    if output and output.exists() and not output.is_dir():
        raise AdssecError(f"{output} is a file; give --output a folder")


def _analyze_store(arguments: argparse.Namespace) -> int:
    if len(arguments.runs) > 1 or arguments.html or arguments.output:
        raise AdssecError("a store is analysed alone, as text or with --json; leave out the rest")
    from adssec.continuous.summary import summarise_store, summary_text

    summary = summarise_store(Store.open(arguments.runs[0]))
    print(json.dumps(summary, indent=2) if arguments.json else summary_text(summary))
    return 0


def run(arguments: argparse.Namespace) -> int:
    if any(map(is_store, arguments.runs)):
        return _analyze_store(arguments)
    _check(arguments)
    from adssec.analysis.groups import group_runs, summarise_groups
    from adssec.analysis.run import load_run
    from adssec.analysis.terminal import summary_text

    # A run named twice must not count twice in a rank test.
    folders = {folder.resolve(): folder for folder in arguments.runs}
    runs = [load_run(folder) for folder in folders.values()]
    if arguments.html or arguments.output:
        from adssec.analysis.report import write_files, write_report

        if arguments.html:
            write_report(runs, arguments.html)
            print(f"wrote {arguments.html}", file=sys.stderr)
        if arguments.output:
            write_files(runs, arguments.output, arguments.figures or "pdf")
            print(f"wrote tables and figures to {arguments.output}", file=sys.stderr)
    if arguments.json:
        summary = runs[0].summary() if len(runs) == 1 else summarise_groups(group_runs(runs))
        print(json.dumps(summary, indent=2))
    else:
        print(summary_text(runs))
    return 0
