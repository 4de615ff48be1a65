"""Each file of a store and of the cache, harmed in turn."""

import shutil
import time

import pytest

from adssec.continuous.intake import take_in
from adssec.continuous.knowledge import Knowledge
from adssec.continuous.learning import learn
from adssec.continuous.store import Store
from adssec.continuous.summary import summarise_store
from adssec.engine.choosing import Model
from adssec.errors import AdssecError
from adssec.evaluation.tasks import HANDLER
from adssec.solvers import cache
from adssec.workers.launch import run_with_pool
from adssec.workers.stopping import StopRequest
from tests.continuous.stores import store_with
from tests.damage import HARMS, removed
from tests.support import adssec, random_clauses, satisfies, write_cnf

FORMULAS = [random_clauses(seed, 30, ratio=3) for seed in range(3)]
MODEL = Model({"plain": Model().stock.with_parts({"sweep": False})}, "plain")
KINDS = [
    *("store.json", "model.json", "knowledge.json", "inbox/*", "instances/*"),
    *("programs/*-host", "programs/*-model.so"),
]


def solved(store, clauses, **environment):
    path = write_cnf(store.parent / "a.cnf", clauses)
    done = adssec("solve", store, path, check=False, **environment)
    assert done.returncode == 10 and satisfies(done.stdout, clauses), done.stderr
    assert all(line.startswith("c warning") for line in done.stderr.splitlines())
    return done


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """With two instances, and a record that waits."""
    folder = store_with(tmp_path_factory.mktemp("sound") / "store", MODEL)
    for clauses in FORMULAS[:2]:
        solved(folder, clauses)
    take_in(store := Store.open(folder), Knowledge.read(store, MODEL), lambda: False, print)
    solved(folder, FORMULAS[2])
    return folder


def learn_for(seconds, folder, pool):
    learn(folder, pool, StopRequest(), print, (now := time.monotonic(), now + seconds))


def test_a_store_answers_and_learns_whatever_it_has_lost(sound, tmp_path, capfd):
    def check(pool, kind, harm):
        store = shutil.copytree(sound, tmp_path / f"{KINDS.index(kind)}-{harm.__name__}/store")
        harm(path := next(store.glob(kind)))
        said = solved(store, FORMULAS[2]).stderr
        learn_for(600, store, pool)
        said += "".join(capfd.readouterr())
        is_missed = harm is not removed or not kind.startswith(("programs", "inbox", "know"))
        assert (path.name in said) == is_missed, (kind, harm, said)

        again = solved(store, FORMULAS[2])
        assert not again.stderr and ("c heuristic plain" in again.stdout) == (kind != "model.json")
        summary = summarise_store(Store.open(store))
        assert summary["instances"] == len(FORMULAS) - (kind == "instances/*"), (kind, harm)
        assert bool(summary["model"]) == (kind != "model.json")

    def overwritten(path):
        path.write_bytes(bytes(path.stat().st_size))

    def lead(pool):
        for kind in KINDS:
            for harm in HARMS:
                check(pool, kind, harm)
        check(pool, "instances/*", overwritten)

    run_with_pool(HANDLER, lead, 1)


def test_too_little_time_to_take_anything_in_is_an_error(sound, tmp_path):
    store = shutil.copytree(sound, tmp_path / "store")
    with pytest.raises(AdssecError, match="3 new formulas unmeasured; give it more --time"):
        run_with_pool(HANDLER, lambda pool: learn_for(0, store, pool), 1)


@pytest.mark.parametrize("harm", HARMS)
def test_a_damaged_build_is_made_again(tmp_path, monkeypatch, capfd, harm):
    def fetched():
        own = cache.cached_build("thing", [str(tmp_path)], lambda to: to.write_text("a\n" * 99))
        content = own.read_text()
        own.unlink()
        return content, "is damaged" in capfd.readouterr().err

    monkeypatch.setenv("ADSSEC_CACHE", str(tmp_path))
    content, _ = fetched()
    harm(next(tmp_path.glob("*-thing")))
    assert [fetched(), fetched()] == [(content, harm is not removed), (content, False)]


def test_a_stores_programs_are_not_mended_from_damaged_copies(sound, tmp_path):
    store, own = shutil.copytree(sound, tmp_path / "store"), tmp_path / "cache"
    own.mkdir()
    for path in [*cache.cache_folder().glob("*.o"), *cache.cache_folder().glob("*-loader")]:
        shutil.copy(path, own)
    HARMS[0](host := next(store.glob("programs/*-host")))
    shutil.copy(host, own)
    assert solved(store, FORMULAS[0], ADSSEC_CACHE=str(own)).stderr.count("is damaged") == 2
    assert not solved(store, FORMULAS[0], ADSSEC_CACHE=str(own)).stderr


def test_a_slip_in_the_limits_is_left_for_the_user(sound, tmp_path):
    store = shutil.copytree(sound, tmp_path / "store")
    (store / "store.json").write_text('{"format": 1, "instances": 9,000}')
    with pytest.raises(AdssecError, match=r"store\.json is damaged"):
        Store.open(store)
