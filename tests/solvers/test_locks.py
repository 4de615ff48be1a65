import errno
import fcntl
import threading
import time

import pytest

from adssec.errors import AdssecError
from adssec.processes import locks
from adssec.runs import journal


@pytest.fixture(params=[None, errno.ENOSYS, errno.ENOLCK, errno.EINVAL], autouse=True)
def _file_system(request, monkeypatch):
    def refuse(*_):
        raise OSError(request.param, "no locks here")

    if request.param:
        monkeypatch.setattr(fcntl, "flock", refuse)


def test_holders_take_turns_however_long_each_takes(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "BEAT_SECONDS", 0.02)
    events = []

    def work(seconds):
        with locks.one_at_a_time(tmp_path, "build"):
            events.append("in")
            time.sleep(seconds)
            events.append("out")

    threads = [threading.Thread(target=work, args=[seconds]) for seconds in (0.5, 0.01, 0.01)]
    for act in (threading.Thread.start, threading.Thread.join):
        for thread in threads:
            act(thread)
    assert events == ["in", "out"] * 3


def test_a_frozen_holder_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "BEAT_SECONDS", 0.005)
    monkeypatch.setattr(locks.os, "utime", lambda _: None)
    with locks.one_at_a_time(tmp_path, "build"), locks.one_at_a_time(tmp_path, "build"):
        assert len(list(tmp_path.iterdir())) == 2


def test_a_journal_has_one_writer(tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "_LOCK_SECONDS", 0)
    with journal.Journal(path := tmp_path / "journal.jsonl"):
        assert journal.is_being_written(path)
        with pytest.raises(AdssecError, match="another process is writing"):
            journal.Journal(path)
    assert not journal.is_being_written(path)
