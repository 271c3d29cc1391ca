"""`qkp.rollout` on a nonlinear integer program that is not a QKP: redundancy allocation.

A system works if each of its stages does, and a stage works if any of its identical units does.
Choose how many units each stage gets, within two limits, to make the system most reliable:

    maximise  prod_i (1 - failure_i ** x_i)
    subject to  cost . x <= budget,  mass . x <= most_mass,  x_i = 1, 2, ...

A QKP with a second budget needs none of this: see `qkp.Instance.with_constraint`.
"""

import math
import operator
from dataclasses import dataclass

import qkp

Units = tuple[int, ...]  # the state: units per stage. An action is the stage that gets one more.


@dataclass(frozen=True)
class Redundancy:
    failure: tuple[float, ...]
    cost: tuple[int, ...]
    budget: int
    mass: tuple[int, ...]
    most_mass: int

    def actions(self, units: Units) -> list[int]:
        return [stage for stage in range(len(units)) if self.fits(self.after(units, stage))]

    def fits(self, units: Units) -> bool:
        cost, mass = (sum(map(operator.mul, row, units)) for row in (self.cost, self.mass))
        return cost <= self.budget and mass <= self.most_mass

    def after(self, units: Units, stage: int) -> Units:
        return (*units[:stage], units[stage] + 1, *units[stage + 1 :])

    def value(self, units: Units) -> float:
        return math.prod(1 - failure**x for failure, x in zip(self.failure, units, strict=True))

    def cheapest_gain(self, units: Units) -> int:
        """The base policy: the unit that adds the most reliability for its cost."""
        now = self.value(units)
        return max(
            self.actions(units),
            key=lambda stage: (self.value(self.after(units, stage)) - now) / self.cost[stage],
        )


SYSTEM = Redundancy(
    failure=(0.3, 0.2, 0.35, 0.1, 0.25),
    cost=(7, 3, 9, 4, 5),
    budget=50,
    mass=(2, 6, 3, 5, 4),
    most_mass=38,
)
ONE_EACH: Units = (1,) * len(SYSTEM.cost)


def main() -> None:
    units = ONE_EACH
    while SYSTEM.actions(units):
        units = SYSTEM.after(units, SYSTEM.cheapest_gain(units))
    print(f"base policy  {units}  reliability {SYSTEM.value(units):.4f}")

    best = qkp.rollout(SYSTEM, ONE_EACH, SYSTEM.cheapest_gain)
    print(f"rollout      {best.state}  reliability {best.value:.4f}")


if __name__ == "__main__":
    main()
