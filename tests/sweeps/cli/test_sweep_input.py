"""Bad input gets one clear line and exit status 2, before anything starts."""

import pytest

from sweeps import load_sweep
from sweeps.cli import main

GOOD = 'methods = ["greedy"]\ngenerate = {n = 5, density = 0.5}\n'


def refusal(capsys, tmp_path, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["sweep", *map(str, arguments), "--out", str(tmp_path / "results")])
    (line,) = capsys.readouterr().err.splitlines()
    assert stop.value.code == 2
    assert not (tmp_path / "results").exists()
    return line


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GOOD + "time_limt = 3", "Did you mean 'time_limit'?"),
        (GOOD.replace("methods", "method"), "Did you mean 'methods'?"),
        (GOOD.replace("density", "densty"), "Did you mean 'density'?"),
        (GOOD.replace("0.5", "1.5"), "density must be between 0 and 1"),
        (GOOD.replace("n = 5", "n = 0"), "n must be"),
        (GOOD.replace("greedy", "gredy"), "Did you mean 'greedy'?"),
        (GOOD.replace('"greedy"', '{name = "rollout", readng = "printed"}'), "'reading'?"),
        (GOOD.replace("greedy", "absent.py:solve"), "cannot read the method file"),
        (GOOD + "runs = 0", "runs = 0"),
        (GOOD + "runs = 1_000_000_000", "the limit is 1,000,000"),
        (GOOD + "memory_limit = 4", "such as 512M or 4G"),
        (GOOD + 'reference = "exact"', "unknown reference"),
        (GOOD + 'files = "*.absent"', "no file matches"),
        (GOOD + 'name = "../up"', "use letters"),
        (GOOD + 'collections = {name = "large", max = 5}', "Did you mean 'max_n'?"),
        (GOOD + 'best_known = "absent.csv"', "absent.csv"),
        (GOOD + "runs = = 1", "line 3"),
        ('methods = ["greedy"]', "no instances"),
    ],
)
def test_a_bad_sweep_file(capsys, tmp_path, text, cause):
    (tmp_path / "bad.toml").write_text(text)
    assert cause in refusal(capsys, tmp_path, tmp_path / "bad.toml")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["tabel1"], "Did you mean 'table1'?"),
        (["absent.toml"], "absent.toml"),
        (["table1", "--time-limit", "nan"], "finite"),
        (["table1", "--runs", "-1"], "runs = -1"),
        (["table1", "--collection", "standrad"], "Did you mean 'standard'?"),
        (["table1", "--collection", "large:max_n=big"], "max_n = 'big'"),
        (["table1", "--experiment", ""], "experiment = ''"),
        (["table1", "--runs", "many"], "--runs"),
        (["table1", "--method", "rollout:reading=mine"], "'printed' or 'corrected'"),
    ],
)
def test_bad_flags(capsys, tmp_path, arguments, cause):
    assert cause in refusal(capsys, tmp_path, *arguments)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_sweep_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / "s.toml").write_text(GOOD)
    clean = load_sweep(tmp_path / "s.toml")
    (tmp_path / "s.toml").write_text(GOOD, encoding=encoding, newline="\r\n")
    assert load_sweep(tmp_path / "s.toml") == clean


def test_a_dry_run_counts_runs_and_core_hours_and_writes_nothing(capsys, tmp_path):
    with pytest.raises(SystemExit) as stop:
        main(["sweep", "table1", "--method", "rollout", "--dry-run", "--out", str(tmp_path)])
    assert stop.value.code == 0
    assert "30 runs, 0 already done. Worst case: 5.00 core-hours" in capsys.readouterr().out
    assert not list(tmp_path.iterdir())
