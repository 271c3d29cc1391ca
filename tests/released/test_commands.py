"""Every command, flag and method option of the release's manual."""

import json
import sys
from pathlib import Path

import pytest
import typer
import yaml

import qkp
from qkp.harness import resolve
from sweeps.cli import build_app
from tests.sweeps.harness import Command, assert_each_run_once, read_rows

READING = "--capacity --pairs --format --encoding"
FLAGS = {
    "solve": f"{READING} --method --time-limit --seed --json --out",
    "methods": "",
    "generate": "--out --n --density --seed --family --tightness --large --format",
    "convert": f"{READING} --to --model",
    "check": READING,
    "info": READING,
    "sweep": "--quick --runs --time-limit --memory-limit --seed --method --out --tracking-uri "
    "--address --min-nodes --wait --dry-run",
    "rerun": "",
    "doctor": "--address",
    "report": "",
    "compare": "--fail-on-regression --tolerance --max-slowdown",
    "ui": "--port --tracking-uri",
    "sync": "--tracking-uri",
    "cluster init": "--head --user --key --workers --python --cores --out",
    "cluster slurm": "--out",
    "cluster ui": "--root --port",
    "cluster fetch": "--root --out",
    "bench table1": "--out --quick",
    "bench hybrid": "--data --records --max-items --seed",
    "bench exact": "--standard --runs --time-limit --start --seed",
    "bench scale": "--runs",
}
METHODS = {
    "dp": "",
    "dp-lookahead": "",
    "exact": "start=hybrid start=empty",
    "greedy": "",
    "hybrid": "effort=low effort=normal until=peel until=levels until=cut until=search "
    "persist=false",
    "lp-rounding": "",
    "mccormick": "solver=auto solver=cplex solver=scip solver=highs form=paper form=compact gap=0",
    "original": "solver=auto solver=cplex solver=scip gap=0.01",
    "rollout": "reading=printed reading=corrected step=0.5 multiplier=2 update=constant "
    "update=polyak update=bundle base=lagrangian base=greedy base=lp lookahead=2,candidates=3",
    "subgradient": "iterations=10",
}
TEAM = "--pairs files/pairs.csv --capacity 8.5 --format csv --encoding utf-8"


@pytest.mark.parametrize("words", FLAGS)
def test_every_command_still_has_its_flags(words):
    command = typer.main.get_command(build_app())
    for word in words.split():
        command = command.get_command(None, word)
    assert set(FLAGS[words].split()) <= {flag for each in command.params for flag in each.opts}


@pytest.mark.parametrize("name", METHODS)
def test_every_method_still_takes_its_options(name):
    assert resolve(name).name == name
    for option in METHODS[name].split():
        assert option.partition("=")[0] in resolve(f"{name}:{option}").options


def test_solving_and_checking_a_table(study, command):
    solve = f"solve files/items.csv {TEAM} --method original --time-limit 100 --seed 1"
    now = json.loads(command(f"{solve} --json --out answer.csv"))
    then = json.loads(Path("files/answer.json").read_text())
    assert now.keys() >= then.keys()
    same = then.keys() - {"seconds", "message"}
    assert {key: now[key] for key in same} == {key: then[key] for key in same}
    assert "51" in command(f"check files/items.csv answer.csv {TEAM}")
    assert "8.5" in command(f"info files/items.csv {TEAM}")


def test_generating_and_converting(study, command):
    recipe = "--n 40 --density 1 --seed 4 --family paper --tightness 0.3"
    command(f"generate {recipe} --format json --out drawn")
    command("convert drawn converted --to standard")
    assert qkp.read("converted").digest == "5f214cb758a3ed276e9bb7f8"
    command(f"convert files/items.csv team.json {TEAM}")
    assert qkp.read("team.json").digest == qkp.read("files/team.json").digest
    for model in ("original", "mccormick", "mccormick:form=compact"):
        for target in (Path("model.lp"), Path("model.mps")):
            command(f"convert files/edges.txt {target} --model {model}")
            assert "x(7)" in target.read_text()


def test_a_program_as_a_method(study, command):
    argv = '["sh","-c","echo\\u00204\\u00206","{instance}","{seed}","{time_limit}"]'
    answer = command(f"solve files/edges.txt --json --method command:argv={argv},format=edges")
    assert json.loads(answer)["items"] == [4, 6]


def test_writing_a_cluster_file(study, command):
    hosts = "--head node1 --workers node2,node3 --user me --key mine.py"
    command(f"cluster init {hosts} --python python3 --cores 4 --out new.yaml")
    then, now = (yaml.safe_load(Path(name).read_text()) for name in ("hosts.yaml", "new.yaml"))
    assert now["provider"] == then["provider"]


def test_a_copy_of_table1_runs_with_every_flag_of_a_sweep(study):
    flags = "--quick --runs 1 --time-limit 60 --memory-limit 4G --seed 0 --out out"
    flags += " --method mine.py:lightest_first --tracking-uri sqlite:///out/mlflow.db"
    flags += " --address local --min-nodes 1 --wait 100"
    Command(sys.executable, "table1.py", *flags.split(), cwd=study).ends_with(0)
    assert_each_run_once(study / "out" / "table1", 3)
    first = read_rows(study / "out" / "table1")[0]
    assert (first["instance"], first["seed"]) == ("paper_50_0.8_124710953", "784293933")
