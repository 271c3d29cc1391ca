"""A model as its file states it, in exact decimals."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation

from qkp.io.faults import quote
from qkp.problem import InputError

INFINITY = Decimal("inf")
_LARGEST_EXPONENT = 290


@dataclass
class LinearRow:
    """``lower <= sum(coefficient * variable) <= upper``."""

    name: str
    place: str
    terms: dict[str, Decimal] = field(default_factory=dict)
    lower: Decimal = -INFINITY
    upper: Decimal = INFINITY

    @property
    def is_knapsack(self) -> bool:
        weights = self.terms.values()
        return self.lower <= 0 <= self.upper < INFINITY and min(weights, default=0) >= 0

    def restrict(self, sense: str, side: Decimal) -> None:
        """Add ``terms <= side``, ``>=`` or ``=``."""
        if ">" not in sense:
            self.upper = min(self.upper, side)
        if "<" not in sense:
            self.lower = max(self.lower, side)


@dataclass
class BinaryModel:
    maximise: bool = False
    # The coefficient of each product of variables. The empty product is the constant.
    objective: dict[tuple[str, ...], Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    rows: list[LinearRow] = field(default_factory=list)
    bounds: dict[str, tuple[Decimal, Decimal]] = field(default_factory=dict)  # of every variable
    integers: set[str] = field(default_factory=set)

    def declare(self, name: str) -> str:
        self.bounds.setdefault(name, (Decimal(0), INFINITY))
        return name

    def bound(self, name: str, lower: Decimal | None = None, upper: Decimal | None = None) -> None:
        low, high = self.bounds[self.declare(name)]
        self.bounds[name] = low if lower is None else lower, high if upper is None else upper

    def make_binary(self, name: str) -> str:
        low, high = self.bounds[self.declare(name)]
        self.bounds[name] = max(low, Decimal(0)), min(high, Decimal(1))
        self.integers.add(name)
        return name


def number(word: str, place: str, *, finite: bool = True) -> Decimal:
    try:
        value = Decimal(word)
    except InvalidOperation:
        value = Decimal("nan")
    if value.is_nan() or (finite and value.is_infinite()):
        raise InputError(f"{place}: {quote(word)} is not a finite number")
    if value and abs(value.adjusted()) > _LARGEST_EXPONENT:
        raise InputError(f"{place}: {quote(word)} is too large or too small to compute with")
    return value
