import re

from docs.write_reference import pages
from tests.support import ROOT, adssec


def test_the_generated_pages_are_current():
    for name, text in pages().items():
        assert (ROOT / "docs" / name).read_text() == text, "run docs/write_reference.py"


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    docs = sorted((ROOT / "docs").glob("*.md"))
    for page in (ROOT / "README.md", *docs):
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            if anchor:
                titles = re.findall(r"^#+ (.*)", path.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles]
    assert all(f"docs/{page.name}" in (ROOT / "README.md").read_text() for page in docs)


def test_the_example_run_gives_the_result_that_the_readme_shows(tmp_path):
    run = ROOT / "runs/example"
    (speedup,) = re.findall(r"[\d.]+x \(95% interval[^)]*\)", (ROOT / "README.md").read_text())
    assert speedup in adssec("analyze", run).stdout
    adssec("export", run, "--source", "-o", tmp_path / "source")
    assert re.search(r"enumerate\W+true", (tmp_path / "source/heuristic.hpp").read_text())
