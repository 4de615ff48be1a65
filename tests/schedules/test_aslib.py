import math

import pytest

from adssec.errors import AdssecError
from adssec.schedules.tables import read_table

NO = math.inf
MEASURES = "performance_measures:\n- cpu\nperformance_type:\n- runtime\n"
RUNS = "'x,1',1,a,2.5,ok\n'x,1',1,b,3,memout\n% y\n'y\\'s',1,a,?,crash\n\"y's\", 1, b, 50, ok\n"


def write_arff(path, columns, rows):
    header = "".join(f"@ATTRIBUTE\t{column}\n" for column in columns)
    path.write_text(f"% comment\n@RELATION runs of May\n{header}@DATA\n{rows}")


def scenario(folder, description, runs=RUNS):
    (folder / "description.txt").write_text(description)
    columns = ["instance_id STRING", "repetition NUMERIC", "algorithm STRING", "'CPU' INTEGER"]
    write_arff(folder / "algorithm_runs.arff", [*columns, "runstatus {ok , crash}"], runs)
    return folder


@pytest.mark.parametrize(
    "description",
    [
        MEASURES + "algorithm_cutoff_time: 60\n",
        MEASURES + "algorithm_cutoff_time: 6.0e+01 # a minute\n",
        MEASURES + "algorithm_cutoff_time:\n  '6e1'\n",
        MEASURES + "limit: &limit 60\nalgorithm_cutoff_time: *limit\n",
        '{"performance_measures": ["cpu"], "algorithm_cutoff_time": 60}',
        "performance_measures: cost, cpu\nperformance_type: solution_quality, runtime\n"
        "algorithm_cutoff_memory: ?\nalgorithm_cutoff_time: 60\n",
    ],
)
def test_spellings_of_one_scenario(tmp_path, description):
    folds = "\"y's\",1,1\n'x,1',1,2\n\"y's\",2,2\n"
    write_arff(tmp_path / "cv.arff", ["instance_id STRING", "repetition REAL", "fold REAL"], folds)
    table = read_table(scenario(tmp_path, description))
    assert (table.instances, table.cutoff, table.folds) == (("x,1", "y's"), 60, (2, 1))
    assert (table.seconds.tolist(), table.notes) == ([[2.5, NO], [NO, 50]], ())


def test_an_unknown_cutoff_is_the_longest_time_or_the_one_given(tmp_path):
    table = read_table(scenario(tmp_path, MEASURES + "algorithm_cutoff_time: ?\n"))
    assert table.cutoff == 50 and "longest time" in table.notes[0]
    assert read_table(scenario(tmp_path, MEASURES + "algorithm_cutoff_time: 1h\n"), 9).cutoff == 9


@pytest.mark.parametrize(
    ("description", "runs", "message"),
    [
        ("performance_type: [solution_quality]", RUNS, "needs runtimes"),
        (MEASURES + "algorithm_cutoff_time: 1h", RUNS, "algorithm_cutoff_time is '1h'"),
        (MEASURES + "a: b: c", RUNS, "description.txt, line 5: not valid YAML"),
        ("Some runs of ours", RUNS, "not a description"),
        (MEASURES, "x,1,a,1,ok\nx,1,b,2\n", "runs.arff, line 10: not valid ARFF"),
        (MEASURES, "\nx,1,a,fast,ok\n", "runs.arff, line 10: 'fast'"),
    ],
)
def test_a_bad_scenario_is_refused_with_its_cause(tmp_path, description, runs, message):
    with pytest.raises(AdssecError, match=message):
        read_table(scenario(tmp_path, description, runs))
