"""How large a model will be, known before it is built."""

from typing import Literal, NamedTuple

from qkp.problem import Instance

Form = Literal["paper", "compact"]
_BYTES_PER_PART = 1500  # about what Pyomo and a solver hold for a row, a column or a product


class Size(NamedTuple):
    columns: int
    rows: int
    products: int = 0

    @property
    def memory(self) -> int:
        return _BYTES_PER_PART * sum(self)

    def __str__(self) -> str:
        return f"{self.columns:,} columns and {self.rows:,} rows"


def original_size(instance: Instance) -> Size:
    return Size(instance.n, 1, instance.n_pairs)


def mccormick_size(instance: Instance, form: Form) -> Size:
    if form == "paper":
        return Size(instance.n**2 + instance.n, 3 * instance.n**2 + 1)
    return Size(instance.n_pairs + instance.n, 2 * instance.n_pairs + 1)
