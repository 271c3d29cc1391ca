"""The saved view that the printed link opens. MLflow's own shows no metric and no param."""

import json

from tracking.store import VIEW_KEY

VIEW_TAG = f"mlflow.sharedViewState.{VIEW_KEY}"

_RUN_NAME = "attributes.`Run Name`"
_METRICS = ("mean_gap", "mean_seconds", "objective", "gap", "seconds")
_COLUMNS = [*(f"metrics.`{name}`" for name in _METRICS), "params.`solver`", "tags.`qkp.status`"]
_SECTION = "qkp"

_GAP_AGAINST_TIME: dict[str, object] = {
    "type": "SCATTER",
    "xaxis": {"key": "seconds", "type": "METRIC"},
    "yaxis": {"key": "gap", "type": "METRIC"},
}
_PARALLEL_COORDINATES: dict[str, object] = {
    "type": "PARALLEL",
    "selectedParams": ["method", "n"],
    "selectedMetrics": ["gap", "seconds"],
}
_CONVERGENCE: dict[str, object] = {
    "type": "LINE",
    "lineSmoothness": 0,
    "metricKey": "trace/solver_gap",
    "xAxisKey": "metric",
    "selectedXAxisMetricKey": "trace/seconds",
    "useGlobalXaxisKey": False,
}
_BEST_SO_FAR = _CONVERGENCE | {
    "metricKey": "best/objective",
    "selectedXAxisMetricKey": "best/seconds",
}
_CHARTS = [
    {"uuid": f"qkp-{place}", "metricSectionId": _SECTION, "runsCountToCompare": 100, **chart}
    for place, chart in enumerate(
        [_GAP_AGAINST_TIME, _PARALLEL_COORDINATES, _CONVERGENCE, _BEST_SO_FAR]
    )
]
_STATE = {
    "selectedColumns": _COLUMNS,
    "columnWidths": {_RUN_NAME: 440} | dict.fromkeys(_COLUMNS, 125),
    "columnOrder": [_RUN_NAME, *_COLUMNS],
    "runsHiddenMode": "SHOW_ALL",
    "compareRunCharts": _CHARTS,
    "compareRunSections": [
        {"uuid": _SECTION, "name": "Methods", "display": True, "isReordered": False}
    ],
}

EXPERIMENT_TAGS = {
    "mlflow.experimentKind": "custom_model_development",  # as opposed to GenAI
    VIEW_TAG: json.dumps({"name": "Results", "createdAt": 0, "state": json.dumps(_STATE)}),
}
