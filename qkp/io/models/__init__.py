"""Binary models with linear rows, as OPB, LP and MPS files state them."""

from qkp.io.models.binary_model import INFINITY, BinaryModel, LinearRow, number
from qkp.io.models.conversion import COUNTING, contents_of

__all__ = ["COUNTING", "INFINITY", "BinaryModel", "LinearRow", "contents_of", "number"]
