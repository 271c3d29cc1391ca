"""Decides which runs MLflow shows first.

Its table and its charts load only the 100 runs that started last, which in a large sweep would all
be one method's. So the report, some summaries and a sample of every method's solves are dated just
after the sweep's end. No other key orders runs for someone who does not open our saved view.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from tracking.mirror.solves import evenly
from tracking.record import Plan

PAGE = 100
REPORT = "report"
_MOST_SUMMARIES = PAGE // 3  # the charts plot solves, so those get most of the page


def dates(plan: Plan, stored: Sequence[str], first: int, last: int) -> dict[Hashable, int]:
    """The start to give the `REPORT`, each (group, method) and the run ids of the sample.

    The journal holds the runs `stored`, which lasted from `first` to `last`.
    """
    cells = list(dict.fromkeys((label.group, label.method) for label in plan.runs.values()))
    shown, sample = cells, list[str]()
    if 1 + len(cells) + len(stored) > PAGE:
        solves = defaultdict(list)
        for run_id in filter(set(stored).__contains__, plan.runs):
            solves[plan.runs[run_id].method].append(run_id)
        groups, methods = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
        chosen = {groups[at] for at in evenly(len(groups), _MOST_SUMMARIES // len(methods))}
        shown = [cell for cell in cells if cell[0] in chosen]
        share = max((PAGE - 1 - len(shown)) // len(methods), 1)
        picked = {ids[at] for ids in solves.values() for at in evenly(len(ids), share)}
        sample = [run_id for run_id in plan.runs if run_id in picked]
    page = [REPORT, *shown, *sample]
    below: dict[Hashable, int] = {cell: first - place for place, cell in enumerate(cells, 1)}
    return below | {key: last + place for place, key in enumerate(reversed(page), 1)}
