"""Keeps MLflow equal to a sweep's journal.

The journal says what the store should hold (`solves`, `summaries`), the store says what it does
hold (`sqlite_store`, `client_store`), and `reconcile` writes the difference. No step relies on an
earlier one having ended, so any process may die at any moment. All of it runs in child processes
(`writer`), which `control` starts and watches: the driver never imports MLflow, and waits
for it only after the last run.
"""

from tracking.mirror.control import Mirror, MirrorState, sync
from tracking.mirror.view import VIEW_TAG

__all__ = ["VIEW_TAG", "Mirror", "MirrorState", "sync"]
