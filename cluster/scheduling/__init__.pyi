from .fan_out import FanOut
from .nodes import survey, wait_for_nodes

__all__ = ["FanOut", "survey", "wait_for_nodes"]
