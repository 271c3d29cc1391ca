from .fan_out import FanOut
from .nodes import NodeReport, survey, try_sandbox, wait_for_nodes

__all__ = ["FanOut", "NodeReport", "survey", "try_sandbox", "wait_for_nodes"]
