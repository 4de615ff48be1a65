"""Validation, with the real engine, on files where a finalist is a little slower than stock."""

import math

from adssec import evolve
from adssec.evolution.problem import Finalist
from adssec.runs.validation import validate
from tests.runs.jobs import family, in_session


def test_easy_files_overturn_a_finalist_only_if_the_family_is_as_easy(tmp_path):
    cnfs = family(tmp_path / "cnfs", 30, variables=60)
    run = evolve(cnfs, evaluations=1, workers=1, run=tmp_path / "run").folder

    def winners(session):
        finalist = Finalist(7, (session.space.stock.with_parts({"symmetry": True}),), 0.6)
        return [validate(session, [finalist], usual, math.inf, 10) for usual in (1e3, 1e10)]

    easy, hard = in_session(run, winners)
    assert easy.finalists[0]["validation"] > 1
    assert (easy.winner.id, hard.winner.id) == (None, 7)
