"""The process that a run lives in, and its limits."""

from cluster.sandbox.job import Job
from cluster.sandbox.sandbox import Sandbox

__all__ = ["Job", "Sandbox"]
