"""Running parts of one search side by side. Kernels release Python's lock, so threads will do."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context


def in_parallel(tasks: Sequence[Callable[[], object]]) -> None:
    """Run all `tasks` under the current clock. The first stays on this thread, to hear Ctrl-C."""
    first, *others = tasks
    if not others:
        first()
        return
    with ThreadPoolExecutor(len(tasks)) as pool:
        futures = [pool.submit(copy_context().run, task) for task in others]
        first()
    for future in futures:
        future.result()
