"""Binary models with linear rows, as OPB, LP and MPS files state them."""

from qkp.io.models.conversion import COUNTING, contents_of
from qkp.io.models.model import INFINITY, LinearRow, Model, number

__all__ = ["COUNTING", "INFINITY", "LinearRow", "Model", "contents_of", "number"]
