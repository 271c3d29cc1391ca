import pytest
import typer
from typer.testing import CliRunner

import qkp
from qkp.collections import KnownValue
from sweeps.bench.exact import exact


def bench(*arguments):
    app = typer.Typer()
    app.command()(exact)
    return CliRunner().invoke(app, ["--runs", "1", *map(str, arguments)])


@pytest.fixture
def folder(tmp_path):
    qkp.write(qkp.generate(30, 0.5, family="standard"), tmp_path / "one.txt")
    return tmp_path


def test_it_proves_the_four_sizes_and_the_folder(folder):
    run = bench("--standard", folder)
    assert run.exit_code == 0
    assert run.stdout.count("1 of 1") == 5
    assert "files, n=30" in run.stdout


def test_it_lists_a_proof_that_ran_out_of_time():
    run = bench("--time-limit", 1e-9, "--start", "empty")
    assert run.exit_code == 1
    assert "paper_200_0.8_0: time_limit" in run.stdout


def test_it_lists_a_proof_that_a_published_value_refutes(monkeypatch):
    monkeypatch.setattr("qkp.collections.known_value", lambda _: KnownValue(10**9, "a test"))
    run = bench()
    assert run.exit_code == 1
    assert run.stdout.count("but 1000000000 is known") == 4


def test_it_refuses_a_folder_without_instances(tmp_path):
    assert "holds no *.txt file" in str(bench("--standard", tmp_path).exception)


def test_it_samples_a_public_collection_and_draws_by_the_standard_recipe():
    run = bench("--collection", "geo_300_5", "--every", 4, "--recipe", 60, "--threads", 2)
    assert run.exit_code == 0, run.output
    rows = [line.split()[:5] for line in run.stdout.splitlines()[1:3]]
    assert rows == [
        ["geo_300_5,", "n=300", "2", "of", "2"],
        ["standard", "recipe,", "n=60", "1", "of"],
    ]


def test_it_says_how_to_get_a_collection_that_is_not_here(tmp_path, monkeypatch):
    monkeypatch.setenv("QKP_DATA", str(tmp_path))
    assert "qkp data get k-cluster" in str(bench("--collection", "k-cluster").exception)
