"""Real programs as methods."""

import json
import os
import sys

import psutil
import pytest

import qkp
from qkp.harness.method import resolve
from tests.support import wait_for

INSTANCE = qkp.Instance.from_matrix([[1, 5, 0], [0, 2, 0], [0, 0, 4]], [1, 1, 2], 2)


def program(folder, code, *arguments):
    (script := folder / "solver.py").write_text(f"import os, signal, sys, time\n{code}")
    return "command:argv=" + json.dumps([sys.executable, str(script), "{instance}", *arguments])


def test_a_program_gets_the_instance_and_its_arguments_untouched_by_a_shell(tmp_path):
    code = "print(open(sys.argv[1]).readline(), sys.argv[2:], os.getpgrp(), file=sys.stderr)"
    spec = program(tmp_path, code + "\nprint(0, 1)", "-s{seed}", "{time_limit}", "$HOME; {x} *")
    result = qkp.solve(INSTANCE, spec, time_limit=30, seed=7)
    assert (result.status, result.objective, result.items) == ("feasible", 8, [0, 1])
    assert result.log.startswith("3 4 int\n ['-s7', '30', '$HOME; {x} *']")
    assert int(result.log.split()[-1]) == os.getpgrp()
    assert result.solver.endswith(" solver.py")


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("sys.exit('no licence')", "exited with status 1: no licence"),
        ("os.kill(os.getpid(), signal.SIGKILL)", "was killed"),
        ("print('best: 0 1')", "printed 'best:'"),
        ("print([0, 2])", "over the capacity"),
        ("print(3)", "no item 3"),
    ],
)
def test_a_program_that_fails_is_recorded_as_such(tmp_path, code, message):
    result = qkp.solve(INSTANCE, program(tmp_path, code))
    assert (result.status, result.objective) == ("error", None)
    assert message in result.message


def test_a_program_that_prints_without_end_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr("qkp.methods.command.program.MAX_PRINTED_BYTES", 1000)
    spec = program(tmp_path, "print('0 ' * 1000, flush=True); time.sleep(60)")
    assert "printing too much" in qkp.solve(INSTANCE, spec).message


def test_a_program_that_overruns_is_killed_with_its_children(tmp_path):
    code = """
signal.signal(signal.SIGTERM, signal.SIG_IGN)
if child := os.fork():
    print(child, file=sys.stderr, flush=True)
time.sleep(60)"""
    result = qkp.solve(INSTANCE, program(tmp_path, code), time_limit=0.2)
    assert (result.status, result.objective) == ("time_limit", None)

    def child_is_gone():
        try:
            return psutil.Process(int(result.log)).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(child_is_gone, "the program's child to end", seconds=10)


def test_a_late_answer_counts_but_under_the_time_limit(tmp_path):
    code = "signal.signal(signal.SIGTERM, lambda *_: sys.exit(print(2))); time.sleep(60)"
    result = qkp.solve(INSTANCE, program(tmp_path, code), time_limit=0.2)
    assert (result.status, result.items) == ("time_limit", [2])


def test_editing_the_script_changes_the_methods_code(tmp_path):
    assert resolve(program(tmp_path, "print(0)")).code != resolve(program(tmp_path, "pass")).code


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        ('["./absent","{instance}"]', "cannot find the program"),
        ("[]", "argv needs"),
        ("./solver {instance}", "valid list"),
    ],
)
def test_a_bad_argument_list_is_refused_before_anything_runs(argv, message):
    with pytest.raises(qkp.InputError, match=message):
        resolve(f"command:argv={argv}")
