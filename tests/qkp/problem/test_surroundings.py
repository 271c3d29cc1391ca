import pytest

import qkp
from qkp.problem import available_memory, surroundings

MIB = 2**20


@pytest.fixture
def system(tmp_path, monkeypatch):
    def write(files):
        for name, text in {"proc/meminfo": "MemAvailable: 8192000 kB", **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(str(text))

    monkeypatch.setattr(surroundings, "_PROC", tmp_path / "proc")
    monkeypatch.setattr(surroundings, "_CGROUPS", tmp_path / "cgroup")
    for name in ("SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU"):
        monkeypatch.delenv(name, raising=False)
    return write


def test_the_limit_of_a_control_group_further_up_counts(system):
    system(
        {
            "proc/self/cgroup": "0::/job/step",
            "cgroup/job/step/memory.max": "max",
            "cgroup/job/memory.max": 500 * MIB,
            "cgroup/job/memory.current": 200 * MIB,
            "cgroup/job/memory.stat": f"inactive_file {50 * MIB}",
        }
    )
    assert available_memory() == 350 * MIB
    assert available_memory(qkp.Limits(memory=MIB)) == MIB


def test_an_old_control_group_counts(system):
    limit = "cgroup/memory/job/memory.limit_in_bytes"
    system({"proc/self/cgroup": "5:cpu:/other\n4:memory:/job", limit: 300 * MIB})
    assert available_memory() == 300 * MIB


def test_a_slurm_jobs_share_counts(system, monkeypatch):
    system({})
    assert available_memory() == 8000 * MIB
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "100")
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "4")
    assert available_memory() == 400 * MIB
