import re
from typing import get_args, get_type_hints

import pytest

from adssec.records import JournalRecord
from tests.releases.stored import STORED
from tests.runs.jobs import RECORD_TYPES, journal
from tests.support import ROOT


@pytest.mark.parametrize("run", ["finished", "stopped", "paper", "own", "portfolio"])
def test_no_type_requires_a_field_that_the_first_release_did_not_write(run):
    header, *records = journal(STORED / run, declared=False)
    assert header["type"] == "header" and records
    for record in records:
        assert RECORD_TYPES[record["type"]].__required_keys__ <= record.keys()


@pytest.mark.parametrize("kind", get_args(JournalRecord))
def test_the_manual_explains_every_field(kind):
    page = (ROOT / "docs" / "run-folder.md").read_text()
    assert get_type_hints(kind).keys() <= set(re.findall(r"`(\w+)`", page))
