import math

import pytest

from adssec.errors import AdssecError
from adssec.runs.entrants import split_name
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
        "instance a b\nx 1.5 2000\ny 2000 1200\n",
        'Times, in May\n\n  instance    a    "b"\n  x    1,5  TO\n  y    n/a  1200\nThe end\n',
        "| instance | a | b |\n|:---|---:|---:|\n| x | 1500 ms | TO |\n| y | TO | 20 min |\n",
        "instance,a,b\n,s,s\nx,1.5,\x1b[31mtimeout\x1b[0m\ny,timeout (cpu),1200\n",
        "instance,solver,time_ms\nx,a,1500\ny,b,1200000\n",
        "instance,solver,time\n,,(min)\nx,a,0.025\ny,b,20\n",
        "hash,benchmark,result,a,b\n0af3,x,SAT,1.5,10000\n1234,y,UNKNOWN,10000,1200\n",
        "instance,solver,time\nx,a,1.5\ny,b,1200\nx,virtual best,1.5\ny,virtual best,1200\n",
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
    assert "line 3 of line 2" in table.notes[0] and "wrong answer" in table.notes[1]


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
        ("instance,a,b\nx,1,1m30s\n", "line 2: '1m30s'"),
        ("instance,vars,clauses\nx,1,2\n", "none of instance, vars, clauses"),
        ("instance a b\nx 1 2\ny 3\nz 4 5\n", "line 3: 2 cells where other rows have 3"),
        ("instance my solver\nx 1\n", "line 1: 3 cells"),
        ("name,old,,new,\nfile,a,b,c,d\nx,1,2,3,4\n", "lines 1 and 2: the header takes two"),
        ("instance,solver,time,status,result\nx,a,1,complete,Theorem\n", "outcome 'Theorem'"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(AdssecError, match=message):
        read(tmp_path, text, 10)


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("nVars,#Clauses", "2e+01,91", '150,"1,645"'),
        ("num_xors,clause/var ratio", "3,4.55", "0,4.3"),
        ("id,Size (MB)", "1,0.5", "2,12"),
        ("k,a_conflicts", "3,812", "5,"),
        ("Answer,expected", "UNKNOWN,sat", "UNKNOWN,unsat"),
        ("added,family", "2021-03-04,3-colouring", "2022-11-30,bmc"),
    ],
)
def test_features_are_no_solvers(tmp_path, headings, first, second):
    table = read(tmp_path, f"instance,{headings},a,b\nx,{first},25.5,TO\ny,{second},TO,70\n", 200)
    assert (table.solvers, table.seconds.tolist()) == (("a", "b"), [[25.5, NO], [NO, 70]])
    (note,) = table.notes
    assert all(repr(heading) in note for heading in headings.split(","))


@pytest.mark.parametrize("heading", ["numGates", "maxDepth", "total literals", "NumOfXors"])
@pytest.mark.parametrize("slow", ["TO", "7"])
def test_a_feature_that_happens_to_equal_a_time_is_no_solver(tmp_path, heading, slow):
    table = read(tmp_path, f"instance,{heading},a,b\nx,4,{slow},2\ny,45,45,TO\n", 60)
    assert table.solvers == ("a", "b") and "skipping" in table.notes[0]


def test_a_solver_may_be_named_like_a_feature(tmp_path):
    header = "instance,restarts,depth,no-restarts,k,best,plain"
    table = read(tmp_path, f"{header}\nx,TO,1.5,60,60,1,60\ny,3,2.5,4,5,60,9\n", 60)
    assert table.solvers == tuple(header.split(",")[1:]) and "'restarts'" in table.notes[0]


def test_a_column_that_may_be_a_feature_gets_a_note(tmp_path):
    table = read(tmp_path, "instance,holes,a\nx,8,1.5\ny,11,timeout\n", 60)
    assert table.solvers == ("holes", "a") and "'holes'" in table.notes[0]


def test_a_solver_has_its_own_status_column(tmp_path):
    text = "instance,a time,a status,b time,b status\nx,0.1,crash,2.5,SAT\ny,3.5,UNSAT,9,limit\n"
    table = read(tmp_path, text, 60)
    assert (table.seconds.tolist(), table.notes) == ([[NO, 2.5], [3.5, NO]], ())


@pytest.mark.parametrize(
    ("text", "solvers"),
    [
        (
            "instance,solver,config,time\nx,s,fast,1\nx,s,deep,TO\ny,s,fast,TO\ny,s,deep,2\n",
            ("s/fast", "s/deep"),
        ),
        (
            "instance,solver,version,options,time\nx,s,4,,1\ny,s,4,-q --luby=0,2\n",
            ("s", "s/-q_--luby_0"),
        ),
        ("instance,solver,config,time\nx,s,default,1\ny,t,default,2\n", ("s", "t")),
        ("instance,threads,s\nx,1,1\nx,8,TO\ny,1,TO\ny,8,2\n", ("s/1", "s/8")),
    ],
)
def test_configurations_of_one_solver_stay_apart(tmp_path, text, solvers):
    table = read(tmp_path, text, 60)
    assert (table.solvers, table.seconds.tolist()) == (solvers, [[1, NO], [NO, 2]])
    assert tuple(split_name(f"{name}=program")[0] for name in solvers) == solvers


@pytest.mark.parametrize(
    "text",
    [
        "family,instance,a\nbmc,1,1.5\nmiter,1,9\n",
        "suite,file,solver,time\nbmc,1,a,1.5\nmiter,1,a,9\n",
    ],
)
def test_namesakes_in_two_families_stay_apart(tmp_path, text):
    table = read(tmp_path, text, 60)
    assert (table.instances, table.seconds.tolist()) == (("bmc/1", "miter/1"), [[1.5], [9]])


def test_a_folder_for_each_run_parts_no_instance(tmp_path):
    table = read(tmp_path, "instance,solver,dir,time\nx,a,out1,1\nx,b,out2,2\n", 60)
    assert table.instances == ("x",)


def test_a_job_must_both_end_well_and_answer(tmp_path):
    rows = [
        "1,p,a,7,default,complete,2.5,2.6,SAT-VERIFIED,sat",
        "2,q,a,7,default,complete,0.1,0.1,starexec-unknown,unsat",
        "3,r,a,7,default,complete,0.2,0.2,--,starexec-unknown",
        "4,s,a,7,default,timeout (wallclock),31,60,unsat,unsat",
        "5,t,a,7,default,run script error,0,0,--,sat",
        "6,p,b,8,default,complete,0.5,0.5,unsat,sat",
    ]
    header = "pair id,benchmark,solver,solver id,configuration,status,cpu time,wallclock time"
    table = read(tmp_path, "\n".join([f"{header},result,expected", *rows]), 60)
    assert (table.solvers, table.seconds.tolist()) == (("a",), [[2.5], [NO], [NO], [NO], [NO]])
    assert table.notes == ("leaving out b, which gave a wrong answer",)


def test_a_result_that_is_no_outcome_is_skipped(tmp_path):
    table = read(tmp_path, "instance,solver,status,result,time\nx,a,ok,417,2\n", 60)
    assert table.seconds.tolist() == [[2]] and "'result'" in table.notes[0]


def test_the_longest_measurement_is_no_timeout(tmp_path):
    assert read(tmp_path, "instance,a\nx,1\ny,8.25\n").seconds.tolist() == [[1], [8.25]]
    assert read(tmp_path, "instance,a\nx,1\ny,300\n").seconds.tolist() == [[1], [NO]]


def test_names_that_differ_only_in_case_get_a_note(tmp_path):
    table = read(tmp_path, "instance,solver,seconds\nx,minisat,1\ny,MiniSat,2\n", 10)
    assert "'minisat' and 'MiniSat'" in table.notes[0]
