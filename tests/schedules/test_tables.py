import math

import pytest

from adssec.errors import AdssecError
from adssec.schedules.tables import read_table

NO = math.inf


def read(tmp_path, text, cutoff=None, encoding="utf-8"):
    path = tmp_path / "table.csv"
    path.write_bytes(text.encode(encoding))
    return read_table(path, cutoff)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "instance,a,b\nx,1.5,timeout\ny,,1200\n",
        "Runtimes, May\r\n\r\nInstance;a;b;\r\nx;1,5;>2000;\r\n;;;\r\ny;n/a;1.200;\r\n",
        "sep=|\n|a|b|Oracle\nx|1.5 s|TO|1.5\ny|-|1,200|1200\nTotal|1.5|1200|1201.5\n",
        "Solver\tInstance\tTime (s)\na\tx\t1.5\nb\tx\t9999\nb\ty\t1.2e3\n",
        "instance,solver,outcome,seconds\nx,a,sat,1.5\nx,b,crash,0.1\ny,a,memory,\ny,b,UNSAT,1200",
        "instance,family,a,b,cutoff\nx,bmc,1.5,inf,2000\ny,random,crash,1200,2000\n",
        "instance,a,b\nx,1.5,2000\ny,2000,1200\n",
    ],
)
def test_spellings_of_one_table(tmp_path, text, encoding):
    table = read(tmp_path, text, 2000, encoding)
    assert (table.instances, table.solvers) == (("x", "y"), ("a", "b"))
    assert table.seconds.tolist() == [[1.5, NO], [NO, 1200]]


def test_repeats_give_their_median_and_a_wrong_solver_is_left_out(tmp_path):
    rows = ["x,'=a,sat,1", "x,'=a,timeout,9", "x,'=a,sat,3", "y,'=a,sat,0", "x,b,wrong,1"]
    table = read(tmp_path, "instance,solver,outcome,seconds,cutoff\n" + ",9\n".join([*rows, ""]))
    assert (table.solvers, table.cutoff, table.seconds.tolist()) == (("=a",), 9, [[3], [0]])
    assert "wrong answer" in table.notes[0]


def test_a_time_at_the_cutoff_is_solved_where_timeouts_are_marked(tmp_path):
    table = read(tmp_path, "instance,a,b\nx,8,timeout\ny,timeout,2\n", 8)
    assert table.seconds.tolist() == [[8, NO], [NO, 2]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a table"),
        ("x,1,2\ny,3,4\n", "no header"),
        ("a,b\n1.5,2\n", "first column holds runtimes"),
        ("instance,a,a\nx,1,2\n", "repeated"),
        ("instance,a\nx,fast\n", "line 2: 'fast'"),
        ("instance,a\nx,-1\n", "line 2: '-1'"),
        ("instance;a\nx;1,234\n", "ambiguous"),
        ("instance,a\nx,1,5\n", "more cells"),
        ("instance,program,time\nx,a,1\n", "no 'solver' column"),
        ("instance,solver,score\nx,a,1\n", "no 'seconds' column"),
        ("instance,solver,seconds,status\nx,a,1,timout\n", "did you mean 'timeout'"),
        ("instance,a\nx,11\n", "longer cutoff"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(AdssecError, match=message):
        read(tmp_path, text, 10)


def test_an_aslib_scenario(tmp_path):
    def arff(name, columns, rows):
        header = "".join(f"@ATTRIBUTE {column} STRING\n" for column in columns.split())
        (tmp_path / name).write_text(f"% comment\n@RELATION r\n{header}@DATA\n{rows}")

    description = "algorithm_cutoff_time: 50\nperformance_measures:\n- cpu\nperformance_type:\n- "
    (tmp_path / "description.txt").write_text(description + "runtime\n")
    runs = "'x,1',1,a,2.5,ok\n'x,1',1,b,3,memout\ny,1,a,?,crash\ny,1,b,50,ok\n"
    arff("algorithm_runs.arff", "instance_id repetition algorithm cpu runstatus", runs)
    arff("cv.arff", "instance_id repetition fold", "y,1,1\n'x,1',1,2\ny,2,2\n")
    table = read_table(tmp_path)
    assert (table.instances, table.cutoff, table.folds) == (("x,1", "y"), 50, (2, 1))
    assert table.seconds.tolist() == [[2.5, NO], [NO, 50]]

    (tmp_path / "description.txt").write_text(description + "solution_quality\n")
    with pytest.raises(AdssecError, match="needs runtimes"):
        read_table(tmp_path)


def test_names_that_differ_only_in_case_get_a_note(tmp_path):
    table = read(tmp_path, "instance,solver,seconds\nx,minisat,1\ny,MiniSat,2\n", 10)
    assert "'minisat' and 'MiniSat'" in table.notes[0]
