import pytest

from adssec.cli.main import COMMANDS, main
from adssec.runs.creation import resolve_settings
from adssec.runs.settings import parse_duration, read_config


@pytest.mark.parametrize(
    ("words", "config", "message"),
    [
        (["--evalutions", "5"], "", "did you mean '--evaluations'"),
        (["--solver", "minsat"], "", "did you mean 'minisat'"),
        (["--preset", "papr"], "", "did you mean 'paper'"),
        (["--time", "soon"], "", "time is 'soon'"),
        (["--seed", "-1"], "", "seed is -1"),
        (["--workers", "0"], "", "at least 1"),
        (["--group", "("], "", "group"),
        (["--start", "s +"], "", "--start"),
        (["missing"], "", "missing"),
        ([], "popluation = 5", "did you mean 'population'"),
        ([], "crossover = 1.5", "crossover is 1.5; it must be a number from 0 to 1"),
        ([], "size = 3", "portfolio only"),
        ([], "seed = ", "c.toml"),
    ],
)
def test_a_mistake_is_one_line_and_leaves_no_run(tmp_path, capsys, words, config, message):
    (tmp_path / "c.toml").write_text(config)
    common = ["--config", str(tmp_path / "c.toml"), "--run", str(tmp_path / "run")]
    assert main(["evolve", *words, *common]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_config_file_as_editors_save_it(tmp_path, encoding):
    (tmp_path / "c.toml").write_bytes('time = "1h30m"\r\ntest-share = 0.1\r\n'.encode(encoding))
    assert read_config(tmp_path / "c.toml") == {"time": 5400, "test_share": 0.1}


def test_durations():
    assert [parse_duration("time", text) for text in (90, "90s", "1.5m", "1 min 30")] == [90] * 4


def test_the_papers_numbers_are_the_preset_and_can_be_changed():
    settings = resolve_settings("evolve", {"preset": "paper", "strikes": 2}, ["cnfs"])
    assert (settings.population, settings.tournament, settings.evaluations) == (30, 2, 5000)
    assert (settings.restart_after, settings.strikes, settings.time) == (250, 2, 0)
    assert settings.objective == ("decisions", "conflict_literals")


def test_no_arguments_mean_two_minutes():
    assert resolve_settings("evolve", {}, []).time == 120


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert f"adssec {command}" in capsys.readouterr().out.partition("example:")[2]
