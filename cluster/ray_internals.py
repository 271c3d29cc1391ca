"""`ray.init` with two things that it has no argument for.

This file and `launch`'s provider and runners are all that use Ray's private parts. They are why
pyproject.toml takes one minor release of Ray, which `qkp doctor` checks.
"""

import logging
from functools import partial
from typing import Any

import ray
from ray._private import parameter
from ray.job_config import JobConfig


class _WithoutUsersFolders(JobConfig):
    """Ray puts the driver's current folder, and its script's, first on every worker's path. A file
    there named cluster.py or numpy.py would then be imported for ours. Runs need neither folder.
    """

    def _serialize(self) -> Any:
        self._py_driver_sys_path.clear()
        return super()._serialize()


def init(address: str, ports: dict[str, int], **options: Any) -> None:
    """Connect in silence. A node that this starts gives its agents the `ports`."""
    parameters: Any = parameter
    plain = parameters.RayParams
    parameters.RayParams = partial(plain, **ports) if ports else plain
    try:
        config = _WithoutUsersFolders()
        ray.init(
            address, job_config=config, logging_level=logging.ERROR, log_to_driver=False, **options
        )
    finally:
        parameters.RayParams = plain
