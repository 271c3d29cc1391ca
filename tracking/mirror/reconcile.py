"""Writes the difference between a journal and a store."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from uuid import uuid4

from tracking.journal import read_entries
from tracking.mirror.bookmark import Bookmark, sole_mirror
from tracking.mirror.contract import GAPS, Entry, Standing, Store, Stored
from tracking.mirror.entries import solve_digest, solve_entry
from tracking.mirror.journal_index import JournalIndex
from tracking.mirror.summaries import summary_entries
from tracking.record import Record
from tracking.rows import load_outcome
from tracking.store import sqlite_path


class Reconciler:
    """Mirrors one folder into one store. After any error, start again with a new one."""

    def __init__(self, folder: Path, uri: str) -> None:
        self._folder, self._uri = folder, uri
        self._journal = JournalIndex(folder)
        self._store = _open_store(uri, self._journal.plan.name, folder.resolve().parent)
        self._stored: dict[str, Stored] = {}
        self._bookmark: Bookmark | None = None
        self._compared = 0  # up to this byte of the journal

    def follow(self) -> None:
        """Log the solves that the store lacks."""
        with sole_mirror(self._folder):
            self._refresh()
            self._log_solves({})

    def complete(self) -> None:
        """Log those, and what depends on all solves: gaps, summaries and the report."""
        with sole_mirror(self._folder):
            self._refresh()
            outcome = load_outcome(self._folder)
            gaps = {
                row.run_id: {name: gap for name in GAPS if (gap := getattr(row, name)) is not None}
                for row in outcome.rows
            }
            self._compared = 0
            self._log_solves(gaps)
            wanted = set()
            for entry in summary_entries(self._folder, outcome, self._journal.last_time):
                wanted.add(entry.key)
                if not self._holds(entry.key, entry.digest):
                    self._write([entry])
                    self._mark(self._compared)
            for key, run in self._stored.items():
                if key not in wanted and key.partition("/")[0] in self._journal.plan_keys:
                    self._store.remove(run)

    def close(self) -> None:
        self._store.close()

    def _refresh(self) -> None:
        """Read the journal's new lines, and the store too if another mirror has had a turn."""
        self._journal.update()
        bookmark = Bookmark.read(self._folder, self._uri)
        if bookmark == self._bookmark:
            return
        self._stored, self._compared = {}, 0
        for run in self._store.runs():
            # A server can act on a request after its sender gave up and sent another.
            if twin := self._stored.get(run.key):
                spare, run = sorted((run, twin), key=lambda run: (run.complete, run.mlflow_id))
                self._store.remove(spare)
            self._stored[run.key] = run
        self._mark(bookmark.offset if self._stored else 0)

    def _log_solves(self, gaps: dict[str, dict[str, float]]) -> None:
        records = self._unread_records()
        while batch := list(islice(records, self._store.batch_size)):
            entries, amended = [], []
            for record, _ in batch:
                key = record.run_id
                label, quick = self._journal.label(record)
                digest = solve_digest(record, label, quick)
                run = self._stored[key] if self._holds(key, digest) else None
                known = run.standing.gaps if run else {}
                standing = Standing.of(gaps.get(key, known), self._journal.colour(key))
                if run is None or known.keys() - standing.gaps.keys():
                    entries.append(solve_entry(record, label, quick, standing))
                elif standing != run.standing:
                    amended.append(run._replace(standing=standing))
            self._write(entries)
            if amended:
                self._store.amend(amended)
                self._stored |= {run.key: run for run in amended}
            self._compared = batch[-1][1]
            if entries or amended:
                logged = Bookmark.read(self._folder, self._uri).offset
                self._mark(self._compared if entries else max(logged, self._compared))
        self._compared = self._journal.size
        if self._bookmark and self._bookmark.offset != self._compared:
            self._mark(self._compared)

    def _unread_records(self) -> Iterator[tuple[Record, int]]:
        for entry, end in read_entries(self._folder, self._compared):
            if end > self._journal.size:
                return
            if isinstance(entry, Record) and self._journal.ends[entry.run_id] == end:
                yield entry, end

    def _holds(self, key: str, digest: str) -> bool:
        run = self._stored.get(key)
        return run is not None and run.complete and run.digest == digest

    def _write(self, entries: list[Entry]) -> None:
        if entries:
            ids = self._store.write([(entry, self._stored.get(entry.key)) for entry in entries])
            for mlflow_id, entry in zip(ids, entries, strict=True):
                self._stored[entry.key] = Stored(mlflow_id, entry.key, entry.digest, entry.standing)

    def _mark(self, offset: int) -> None:
        self._bookmark = Bookmark(offset, self._store.experiment_id, uuid4().hex)
        self._bookmark.write(self._folder, self._uri)


def _open_store(uri: str, experiment: str, root: Path) -> Store:
    if path := sqlite_path(uri):
        from tracking.mirror.sqlite_store import SqliteStore

        return SqliteStore(path, experiment)
    from tracking.mirror.client_store import ClientStore  # takes seconds, as it imports MLflow

    return ClientStore(uri, experiment, root)
