"""After any fault, the sweep or the same command again ends with every run exactly once."""

import os
import shutil
import signal
import sys

import pytest

import qkp
from tests.support import require, wait_for
from tests.sweeps.harness import QKP, Command, assert_each_run_once, stored, write_sweep
from tests.sweeps.users_methods import lightest
from tracking.rows import load_outcome

RUNS = 8


class HeldSweep:
    """A sweep that has stored some runs and is held in the middle of others."""

    def __init__(self, home):
        self.home, self.folder = home, home / "results" / "trial"
        self._file = write_sweep(home, runs=RUNS, methods=[f"mine.py:gated:gate={home}"])
        self.first = self.start()
        wait_for(lambda: stored(self.folder) and self.workers(), "runs to be under way")

    def start(self):
        return Command(QKP, "sweep", self._file, cwd=self.home)

    def workers(self):
        return [int(path.name.removeprefix("worker-")) for path in self.home.glob("worker-*")]

    def release(self):
        (self.home / "open").touch()

    def assert_whole(self):
        assert_each_run_once(self.folder, RUNS)
        for record in stored(self.folder):
            instance = qkp.generate(**record.spec.instance)
            assert record.result.objective == instance.objective(lightest(instance, None, 0))


@pytest.fixture
def sweep(tmp_path):
    held = HeldSweep(tmp_path)
    yield held
    held.first.process.kill()


def test_a_second_driver_is_refused_and_a_killed_worker_costs_nothing(sweep):
    assert "another sweep is writing" in sweep.start().ends_with(2).err
    os.kill(sweep.workers()[0], signal.SIGKILL)
    wait_for(lambda: "tried again" in sweep.first.err, "the loss to be noticed")
    sweep.release()
    sweep.first.ends_with(0).leaves_no_process()
    sweep.assert_whole()


def test_a_driver_killed_in_the_middle_of_a_journal_line_resumes(sweep):
    sweep.first.process.kill()
    sweep.first.leaves_no_process()
    journal = sweep.folder / "journal.jsonl"
    whole = journal.read_bytes()
    last_line = whole.splitlines()[-1]
    journal.write_bytes(whole + last_line[: len(last_line) // 2])
    sweep.release()
    sweep.start().ends_with(0)
    assert journal.read_bytes().startswith(whole)
    sweep.assert_whole()


@pytest.mark.parametrize(
    "stop",
    [lambda pid: os.killpg(pid, signal.SIGINT), lambda pid: os.kill(pid, signal.SIGTERM)],
    ids=["ctrl-c", "sigterm"],
)
def test_a_stopped_sweep_prints_its_partial_table_and_resumes(sweep, stop):
    stop(sweep.first.process.pid)
    sweep.first.ends_with(130).leaves_no_process()
    assert "partial" in sweep.first.out.lower()
    assert "run the same command again" in sweep.first.err
    assert len(stored(sweep.folder)) <= 3  # no held run counts as finished
    sweep.release()
    sweep.start().ends_with(0)
    sweep.assert_whole()


def test_a_full_disk_stops_the_sweep_clearly_and_the_journal_still_opens(tmp_path):
    can_mount = (
        shutil.which("unshare")
        and not Command("unshare", "-m", "true", cwd=tmp_path).process.wait()
    )
    require(can_mount, "needs a mount namespace")
    file = write_sweep(tmp_path, runs=RUNS, methods=["mine.py:chatty"])
    folder = tmp_path / "results" / "trial"
    folder.mkdir(parents=True)
    on_small_disk = (
        'mount -t tmpfs -o size=700k small results/trial && "$@"; status=$?; '
        "cp results/trial/journal.jsonl .; exit $status"
    )
    full = Command(
        "unshare", "-m", "sh", "-c", on_small_disk, "sh", QKP, "sweep", file, cwd=tmp_path
    )
    full.ends_with(1).leaves_no_process()
    assert "No space left on device. The finished runs are safe" in full.err

    shutil.copy(tmp_path / "journal.jsonl", folder)
    assert 0 < len(load_outcome(folder).rows) < RUNS
    Command(QKP, "sweep", file, cwd=tmp_path).ends_with(0)
    assert_each_run_once(folder, RUNS)


def test_on_a_terminal_a_sweep_outlasts_a_dead_mlflow_and_keeps_its_password(tmp_path):
    file = write_sweep(tmp_path, runs=2, methods=["mine.py:lightest"])
    sweep = [QKP, "sweep", file, "--tracking-uri", "http://ann:hunter2@127.0.0.1:9"]
    terminal = "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))"
    command = Command(sys.executable, "-c", terminal, *sweep, cwd=tmp_path, TERM="xterm")
    screen = command.ends_with(0).out
    assert "━" in screen
    assert "[2/2]" not in screen
    assert "2 runs not yet logged" in screen
    written = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert [path for path in written if b"hunter2" in path.read_bytes()] == []

    folder = tmp_path / "results" / "trial"
    Command(QKP, "sync", folder, cwd=tmp_path).ends_with(0)
    assert_each_run_once(folder, 2)
