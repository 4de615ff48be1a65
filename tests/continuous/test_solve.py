"""`adssec solve` as a user meets it, with stores that are new, shared, full or broken."""

import json
import resource
import signal
import subprocess
import sys
import time

import pytest

from adssec.continuous.programs import find_host
from adssec.continuous.store import Store
from tests.continuous.stores import parity_clauses, rotating_model, store_with
from tests.support import ADSSEC, adssec, environment, random_clauses, satisfies, write_cnf

EASY = random_clauses(1, 40, ratio=3)


@pytest.fixture
def easy(tmp_path):
    find_host(None)
    return write_cnf(tmp_path / "easy.cnf", EASY)


def start(*arguments, **options):
    return subprocess.Popen(
        [*ADSSEC, "solve", *map(str, arguments)],
        env=environment(),
        text=True,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options,
    )


def answered(job):
    """Its warnings."""
    output, warnings = job.communicate()
    assert job.returncode == 10 and satisfies(output, EASY), warnings
    return warnings


def test_many_at_once_make_one_store_and_each_is_recorded(tmp_path, easy):
    jobs = [start(tmp_path / "new/store", easy) for _ in range(8)]
    assert [answered(job) for job in jobs] == [""] * 8
    assert len(Store.open(tmp_path / "new/store").records()) == 8


def test_options_standard_input_and_errors_are_the_solvers(tmp_path, easy):
    store = tmp_path / "store"
    with easy.open() as formula:
        job = start("-t", "50", "-q", store, "-n", stdin=formula)
        assert job.communicate() == ("s SATISFIABLE\n", "") and job.returncode == 10
    (tmp_path / "bad.cnf").write_text("p cnf 1 1\n1 x 0\n")
    for words, message in {
        (store, tmp_path / "bad.cnf"): "bad.cnf, line 2",
        (store, easy, easy): "would overwrite the input",
        (easy,): "adssec solve STORE FILE",
        (): "adssec solve STORE FILE",
    }.items():
        done = adssec("solve", *words, check=False)
        assert done.returncode == 1 and message in done.stderr and not done.stdout
    assert len(Store.open(store).records()) == 1


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL])
def test_a_signal_ends_it_as_it_ends_an_exported_solver(tmp_path, easy, number):
    store = Store.open_or_make(tmp_path / "store")
    hard = write_cnf(tmp_path / "hard.cnf", parity_clauses(1, 100))
    job = start(store.folder, hard, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    while not store.records():
        assert job.poll() is None
        time.sleep(0.01)
    job.send_signal(number)
    output, remarks = job.communicate()
    if number != signal.SIGKILL:
        assert job.returncode == 0 and output.endswith("s UNKNOWN\n")
        assert remarks == f"c stopped by signal {number}\n"
    assert answered(start(store.folder, easy)) == "" and len(store.records()) == 2


@pytest.mark.parametrize(
    ("name", "content", "warning"),
    [
        ("store.json", '{"format": 2}', "upgrade ADSSEC"),
        ("store.json", "", "store.json is damaged"),
        ("model.json", '{"format": 1, "candidates": {}, "first": "x"}', "model.json is damaged"),
        ("inbox", "", "not recorded"),
    ],
)
def test_a_broken_store_costs_one_warning(tmp_path, easy, name, content, warning):
    store = Store.open_or_make(tmp_path / "store").folder
    (store / name).write_text(content)
    warnings = answered(start(store, easy))
    assert warning in warnings and warnings.count("\n") == 1
    assert (store / name).read_text() == content


def test_a_folder_that_is_no_store_is_left_alone(tmp_path, easy):
    assert "holds other files" in answered(start(tmp_path, easy))
    assert "nothing is recorded" in answered(start(easy / "store", easy))
    assert [*tmp_path.iterdir()] == [easy]


def test_a_record_that_does_not_fit_leaves_nothing_and_the_model_still_answers(tmp_path, easy):
    store = store_with(tmp_path / "store", rotating_model("boosted"))
    answered(start(store, easy))
    job = start(store, easy, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)))
    output, warnings = job.communicate()
    assert job.returncode == 10 and "c heuristic boosted" in output and "not recorded" in warnings
    assert len([*(store / "inbox").iterdir()]) == 1


def test_the_inbox_keeps_the_newest_within_its_bound(tmp_path, easy):
    store = Store.open_or_make(tmp_path / "store")
    (store.folder / "store.json").write_text(json.dumps({"format": 1, "megabytes": 0.01}))
    seen = set()
    for _ in range(5):
        answered(start(store.folder, easy))
        seen |= set(store.records())
    assert len(seen) == 5 and store.records() == sorted(seen)[-2:]


def test_a_store_in_use_needs_no_compiler_and_no_slow_import(tmp_path, easy):
    store = store_with(tmp_path / "store", rotating_model("boosted"))
    answered(start(store, easy))
    argv = [sys.executable, "-X", "importtime", "-m", "adssec", "solve", store, easy]
    bare = environment(PATH="", ADSSEC_CACHE=str(tmp_path / "cache"))
    done = subprocess.run(argv, env=bare, capture_output=True, text=True)
    assert done.returncode == 10 and "c heuristic boosted" in done.stdout
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "adssec.continuous.solving" in loaded
    assert not loaded & {"numpy", "pandas", "deap", "sklearn", "jinja2", "subprocess"}
