"""`adssec learn` and `analyze` on real stores."""

import gzip
import json
import re
import resource
import shutil
import signal
import subprocess
import time

import pytest

from adssec.continuous.evolving import evolve_for
from adssec.continuous.fitting import with_switches
from adssec.continuous.intake import instance_path, take_in
from adssec.continuous.knowledge import Knowledge
from adssec.continuous.learning import Learner
from adssec.continuous.replays import Replays
from adssec.continuous.store import Store
from adssec.engine.choosing import STOCK, Model
from adssec.evaluation.tasks import HANDLER
from adssec.workers.launch import run_with_pool
from adssec.workers.stopping import StopRequest
from tests.continuous.stores import parity_clauses
from tests.support import ADSSEC, MPIRUN, adssec, environment, write_cnf

COUNT = 14
XORS = Model({"xors": Model().stock.with_parts({"xors": True})}, "xors")


@pytest.fixture(scope="module")
def used(tmp_path_factory):
    folder = tmp_path_factory.mktemp("used")
    for seed in range(COUNT):
        path = write_cnf(folder / "a.cnf", parity_clauses(seed))
        assert adssec("solve", folder / "store", path, check=False).returncode == 20
    return folder / "store"


@pytest.fixture
def store(used, tmp_path):
    return Store.open(shutil.copytree(used, tmp_path / "store"))


def summary(store):
    return json.loads(adssec("analyze", store.folder, "--json").stdout)


def with_learner(store, work):
    def lead(pool):
        knowledge, now = Knowledge(), time.monotonic()
        take_in(store, knowledge, lambda: False, print)
        replays = Replays(store, knowledge, pool, StopRequest(), (now, now + 600))
        replays.meet(Model(), now + 600)
        work(Learner(replays, Model(), print), replays)

    run_with_pool(HANDLER, lead, 1)


def test_learning_under_mpi_makes_new_instances_faster(store, tmp_path):
    fresh = write_cnf(tmp_path / "fresh.cnf", parity_clauses(99, 20))

    def ticks():
        done = adssec("solve", store.folder, fresh, check=False)
        assert done.returncode == 20
        return int(re.search(r"c ticks (\d+)", done.stdout)[1])

    before = ticks()
    store.records()[-1].unlink()
    argv = [MPIRUN, "-n", "2", *ADSSEC, "learn", store.folder, "--time", "10s"]
    # A busy machine may need several calls, each of which goes on from the last.
    for _ in range(8):
        subprocess.run(argv, env=environment(), check=True, timeout=400)
        if (store.folder / "model.json").exists():
            break
    assert ticks() < before / 10

    found = summary(store)
    assert found["instances"] + found["waiting"] == COUNT + 1
    assert (found["curve"][0]["model"], found["curve"][0]["speedup"]) == (0, 1)
    assert found["heuristics"][found["choices"][0]["heuristic"]].keys() & {"xors", "enumerate"}
    text = adssec("analyze", store.folder).stdout
    assert "learning curve" in text and re.search("(xors|enumerate)=true", text)


def test_a_familys_next_search_goes_on_from_its_last(store):
    def work(learner, replays):
        knowledge, family = replays.knowledge, replays.knowledge.measured(False)
        evolve_for(replays, family, time.monotonic() + 2)
        knowledge.write(store)
        (first,) = Knowledge.read(store, Model()).searches
        evolve_for(replays, family, time.monotonic() + 2)
        (second,) = json.loads(json.dumps(knowledge.searches))
        count = len(first["records"])
        assert 0 < count < len(second["records"])
        assert second["records"][:count] == first["records"]
        assert min(each.searched for each in family) >= 4

    with_learner(store, work)


def test_only_the_held_out_instances_decide_on_a_model(store):
    def work(learner, replays):
        knowledge = replays.knowledge
        replays.follow(XORS, knowledge.measured(False))
        # On record, the model gains on the other instances alone.
        for each in knowledge.measured(True):
            each.runs["xors"] = dict(each.runs[STOCK])
        assert all(
            e.runs["xors"]["ticks"] < e.runs[STOCK]["ticks"] for e in knowledge.measured(False)
        )
        assert not learner.challenge(XORS) and not (store.folder / "model.json").exists()
        for each in knowledge.measured(True):
            del each.runs["xors"]
        assert learner.challenge(XORS) and not learner.challenge(Model())

    with_learner(store, work)
    assert list(summary(store)["heuristics"]) == ["xors"]


def test_a_switch_that_pays_is_explored_learnt_and_adopted(store):
    def work(learner, replays):
        knowledge, replays.cutoff = replays.knowledge, 1e8
        name = knowledge.add_candidate(Model().stock.with_parts({"score": "0 - i"}))
        learner.model, training = Model(dict(knowledge.candidates), name), knowledge.measured(False)
        replays.follow(learner.model, training)
        replays.explore(learner.model, training, replays.end)
        replays.cutoff = 3e8
        assert learner.challenge(with_switches(learner.model, knowledge, training))

    with_learner(store, work)
    assert {(each["from"], each["to"]) for each in summary(store)["switches"]} == {("h1", STOCK)}


def test_intake_keeps_the_newest_drops_repeats_and_copies_exactly(store):
    (store.folder / "store.json").write_text('{"format": 1, "instances": 5}')
    store = Store.open(store.folder)
    shutil.copy(store.records()[0], store.folder / f"inbox/{time.time_ns():020}-1-1.formula")
    (store.folder / "inbox/1-1-1.formula").write_bytes(b"short")
    knowledge, said = Knowledge(), []
    take_in(store, knowledge, lambda: False, said.append)
    assert len(said) == 1 and not store.records()
    assert len([*(store.folder / "instances").iterdir()]) == 5
    for each, seed in zip(knowledge.newest_first(), (0, 13, 12, 11, 10), strict=True):
        expected = write_cnf(store.folder.parent / "a.cnf", parity_clauses(seed)).read_bytes()
        assert gzip.decompress(instance_path(store, each.name).read_bytes()) == expected


def test_a_full_disk_and_a_kill_lose_no_instance_and_a_second_learn_is_refused(store):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    # Enough for an instance, and too little for the knowledge.
    resource.setrlimit(resource.RLIMIT_FSIZE, (1500, limits[1]))
    try:
        with pytest.raises(OSError, match="knowledge"):
            take_in(store, Knowledge(), lambda: False, print)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert len(store.records()) == COUNT

    argv = [*ADSSEC, "learn", store.folder, "--time", "10m", "--workers", "1"]
    with subprocess.Popen(argv, env=environment(), stdout=subprocess.PIPE) as job:
        assert b"new instances" in job.stdout.readline()
        job.send_signal(signal.SIGSTOP)
        second = adssec(*argv[len(ADSSEC) :], check=False)
        job.kill()
    assert second.returncode == 1 and "another 'adssec learn'" in second.stderr
    found = summary(store)
    assert found["instances"] + found["waiting"] == COUNT


def test_mistakes_get_one_line(store, tmp_path):
    for words, message in {
        ("learn", tmp_path, "--workers", "1"): "is not a store",
        ("learn", store.folder, "--workers", "1", "--time", "soon"): "write a time",
        ("analyze", store.folder, "--html", tmp_path / "a.html"): "analysed alone",
    }.items():
        done = adssec(*words, check=False)
        assert done.returncode == 1 and message in done.stderr and done.stderr.count("\n") == 1
