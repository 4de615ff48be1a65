import pytest

from adssec.analysis import population
from adssec.analysis.groups import group_runs, summarise_groups
from adssec.analysis.run import history_of, load_run
from adssec.analysis.terminal import summary_text
from adssec.runs.journal import Journal
from tests.analysis.journals import (
    AWKWARD,
    STOCK,
    evaluation,
    gain,
    result,
    search,
    solved,
    write_run,
)


def stock_wins():
    return gain(1) | {"exported": "stock", "winner": {"id": None, "changes": {}}, "ablation": []}


@pytest.fixture
def load(tmp_path):
    return lambda *ending, **how: load_run(write_run(tmp_path / "run", [*search(), *ending], **how))


def test_a_finished_run(load):
    run = load(gain())
    summary = run.summary()
    assert run.finished
    assert summary["evaluations"] == 4
    assert summary["best"]["score"] == run.best.formulas["score"] == "(s + i) / 2"
    assert summary["test"]["instances"][:3] == AWKWARD
    assert summary["test"]["p_value"] == pytest.approx(2 / 2**12)
    assert summary["test"]["sat"]["par2"] == {"stock": 6, "winner": 3}
    assert summary["test"]["unsat"]["par2"] == {"stock": 7, "winner": 3.5}
    assert (summary["verdict"]["finding"], summary["verdict"]["cautions"]) == ("faster", [])
    assert run.evaluations["cost_ticks"].tolist() == pytest.approx([0.9, 0.8, 3, 0.5])
    assert run.runs["id"].tolist() == [0, 1, 2, 3, 3]
    assert set(run.runs["instance"]) == {"training.cnf"}
    assert run.instances["set"].value_counts().to_dict() == {"test": 12, "training": 1}


def test_where_the_time_went(load):
    assert load().summary()["effort"] == {
        "seconds": {"compiling": 1.0, "solving": 1.2, "solving, struck out": 0.3},
        "statuses": {"finished": 3, "struck-out": 1},
        "runs": 5,
        "strikes": 1,
        "cache_hits": 3,
        "restarts": 1,
        "worker_seconds": {"0": 2.0, "1": 0.5},
        "worker_use": 2.5 / 12,
    }


def test_the_population_is_replayed(load):
    history = history_of(load(gain()))
    members = [[m["id"] for m in members] for _, members in population.populations(history, 10)]
    assert members == [[0], [0, 1], [0, 1], [1, 3], [1, 3]]
    # `s + i` and `s + 1` share only `s`.
    assert population.diversity(history, 10)[0] == (2, 4)
    assert [ancestor["id"] for ancestor in population.ancestry(history)] == [1, 3]
    assert population.front([(3, 1), (1, 3), (2, 3), (1, 4), (2, 2)]) == [1, 4, 0]


def test_identical_solvers_show_no_difference(load):
    assert "no difference" in load(gain(1)).summary()["verdict"]["headline"]


def test_a_loss_is_called_slower(load):
    assert load(gain(0.5)).summary()["verdict"]["finding"] == "slower"


def test_one_instance_proves_nothing(load):
    summary = load(result([solved(1, "timeout")], [solved(1, "unsat")], 200, [200, 200])).summary()
    assert summary["verdict"]["finding"] == "too few groups"
    assert summary["test"]["unsat"]["par2"] == {"stock": 200, "winner": 1}
    assert summary["test"]["sat"] is None


def test_no_gain(load):
    run = load(stock_wins())
    assert run.best == STOCK
    assert run.summary()["verdict"]["detail"] == "None of 4 candidates beat it."
    assert run.summary()["verdict"]["headline"].endswith("the stock solver was exported")


@pytest.mark.parametrize(("cost", "told"), [(7.85, True), (0.6, False), (None, False)])
def test_a_winner_that_is_turned_down_has_its_loss_in_validation_told(load, cost, told):
    ending = gain(1) | {"exported": "stock"}
    ending["finalists"][0]["validation"] = cost
    detail = load(ending).summary()["verdict"]["detail"]
    assert ("In validation" in detail, "cost 7.85 times as much" in detail) == (told, told)


def test_an_interval_that_an_earlier_release_stored_for_two_files_is_withdrawn(load):
    run = load(result([solved(1.02), solved(1.14)], [solved(1), solved(1)], 1.08, [1.02, 1.14]))
    summary, text = run.summary(), summary_text([run])
    assert (summary["verdict"]["finding"], summary["exported"]) == ("too few groups", "winner")
    assert (summary["test"]["interval"], summary["test"]["groups_needed"]) == (None, 4)
    assert "not shown to be faster" in text and "4 more groups" in " ".join(text.split())
    assert "95%" not in text


def test_many_siblings_do_not_make_up_for_few_groups(load):
    summary = load(gain(), groups=5).summary()
    assert (summary["verdict"]["finding"], summary["test"]["groups"]) == ("too few groups", 5)
    assert "near-copies of 2 test instances" in summary["verdict"]["cautions"][0]


def test_the_tail_stands_beside_the_total(load):
    ending = gain(10)
    ending["test"]["winner"][1]["seconds"] = 8
    summary = load(ending).summary()
    assert summary["test"]["slower"] == 1
    worst = {"instance": AWKWARD[1], "speedup": 0.25, "share": pytest.approx(8 / 15.6)}
    assert summary["test"]["worst"] == worst
    assert f"slower on 1 of 12 files; on {AWKWARD[1]} it takes 4.00" in summary["verdict"]["detail"]


def test_the_winner_stands_against_each_peer(load):
    def peer(factor, **fields):
        runs = gain(factor)["test"]["winner"]
        return {"command": "solver -q", "runs": [runs[0] | fields, *runs[1:]]}

    peers = {"slow": peer(1.25), "quick": peer(8), "liar": peer(1, outcome="wrong")}
    run = load(gain(peers=peers))
    slow, quick, liar = run.summary()["test"]["peers"].values()
    assert (slow["finding"], slow["speedup"]) == ("faster", pytest.approx(1.6))
    assert (slow["stock"]["finding"], quick["finding"]) == ("slower", "slower")
    assert (liar["finding"], liar["interval"]) == ("wrong answers", None)
    assert "Against quick, the winner has a speed-up of 0.25x" in run.summary()["verdict"]["detail"]


def test_training_instances_support_no_claim(load):
    verdict = load(gain(), gain(unseen=False)).summary()["verdict"]
    assert verdict["finding"] == "untested" and "a training figure" in verdict["headline"]
    training, reuse = verdict["cautions"]
    assert "has seen" in training and "2 times" in reuse


def test_contradicting_answers_are_reported(load):
    runs = {"entrants": ["a", "b"], "runs": [solved(1, "sat"), solved(1, "unsat")]}
    run = load(
        {"type": "measurement", "stage": "test", "instance": 1, "worker": 0, "busy": 2} | runs
    )
    assert "1 wrong answer" in run.summary()["verdict"]["cautions"][0]
    assert run.runs.query("stage == 'test'")["entrant"].tolist() == ["a", "b"]


def test_an_extended_run_is_unfinished_again(load):
    run = load(gain(), evaluation(5, "i", 0.3))
    assert (run.finished, run.solver, run.summary()["test"]) == (False, None, None)
    assert (run.summary()["state"], run.summary()["best"]["score"]) == ("stopped", "i")
    with Journal(run.folder / "journal.jsonl"):
        assert load_run(run.folder).summary()["state"] == "running"


def test_runs_are_grouped_by_all_but_their_seed(tmp_path):
    endings = {
        "time": [gain(2), gain(3), gain(4), gain(5)],
        "ticks": [gain(1.1), gain(1.2), gain(1.3), stock_wins()],
    }
    folders = [
        write_run(tmp_path / f"{name}{seed}", [*search(), ending], seed=seed, objective=name)
        for name in endings
        for seed, ending in enumerate(endings[name])
    ]
    folders.append(write_run(tmp_path / "killed", search(), objective="time"))
    summary = summarise_groups(group_runs(list(map(load_run, folders))))
    assert [(group["settings"], group["speedups"]) for group in summary["groups"]] == [
        ({"objective": "time"}, [2, 3, 4, 5]),
        ({"objective": "ticks"}, [1.1, 1.2, 1.3, 1]),
    ]
    assert summary["rank_test"]["p_value"] == pytest.approx(2 / 70)
    assert summary["verdict"]["finding"] == "different"
    assert summary["verdict"]["cautions"] == ["The speed-ups leave out 1 run without a result."]
