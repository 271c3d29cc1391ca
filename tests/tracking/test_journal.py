import shutil
from pathlib import Path

import pytest

import qkp
from tracking.journal import Journal, read_entries, read_records
from tracking.rows import load_outcome

# Written by the release that introduced each format. They must open whole in every later one.
FORMAT_1 = Path(__file__).with_name("journal_format_1")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FORMAT_1, tmp_path / "sweep")


def test_format_1_opens_whole(folder):
    outcome = load_outcome(folder)
    assert [row.method for row in outcome.rows] == ["rollout", "original"] * 2
    for record in read_records(folder):
        instance = qkp.generate(**record.spec.instance)
        assert record.spec.run_id == record.run_id
        assert record.result.objective == instance.objective(record.result.items) > 0


def test_a_journal_cut_anywhere_opens_and_takes_new_runs(folder):
    path = folder / "journal.jsonl"
    whole, entries = path.read_bytes(), list(read_entries(folder))
    for size in [*range(30), *range(30, len(whole), 199)]:
        path.write_bytes(whole[:size])
        kept = [entry for entry, end in entries if end <= size]
        assert [entry for entry, _ in read_entries(folder)] == kept
        with Journal(folder) as journal:
            journal.append(entries[-1][0])
        assert [entry for entry, _ in read_entries(folder)] == [*kept, entries[-1][0]]


@pytest.mark.parametrize(
    ("header", "cause"),
    [(b'{"qkp_journal": 99}\n', "upgrade qkp"), (b"notes\n", "not a qkp journal")],
)
def test_a_foreign_file_is_refused_and_left_alone(folder, header, cause):
    (folder / "journal.jsonl").write_bytes(header + b"unfinished")
    with pytest.raises(qkp.InputError, match=cause):
        Journal(folder)
    assert (folder / "journal.jsonl").read_bytes() == header + b"unfinished"


def test_damage_in_the_middle_names_its_line(folder):
    lines = (folder / "journal.jsonl").read_bytes().splitlines(keepends=True)
    lines[2] = b"\0" * 9 + b"\n"
    (folder / "journal.jsonl").write_bytes(b"".join(lines))
    with pytest.raises(qkp.InputError, match="line 3"):
        load_outcome(folder)
