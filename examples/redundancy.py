"""`qkp.rollout` on a nonlinear integer program that is not a QKP: redundancy allocation.

A system works if each of its stages does, and a stage works if any of its identical units does.
Choose how many units each stage gets, within a budget, to make the system most reliable:

    maximise  prod_i (1 - failure_i ** x_i)   subject to  cost . x <= budget,  x_i = 1, 2, ...
"""

import math
from dataclasses import dataclass

import qkp

Units = tuple[int, ...]  # the state: units per stage. An action is the stage that gets one more.


@dataclass(frozen=True)
class Redundancy:
    failure: tuple[float, ...]
    cost: tuple[int, ...]
    budget: int

    def actions(self, units: Units) -> list[int]:
        left = self.budget - sum(cost * x for cost, x in zip(self.cost, units, strict=True))
        return [stage for stage, cost in enumerate(self.cost) if cost <= left]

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


SYSTEM = Redundancy(failure=(0.3, 0.2, 0.35, 0.1, 0.25), cost=(7, 3, 9, 4, 5), budget=50)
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
