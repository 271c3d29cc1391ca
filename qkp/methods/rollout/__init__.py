"""The paper's rollout, and rollout in plain Python for any problem."""

from qkp.methods.rollout.generic import DecisionProblem, Trajectory, rollout

__all__ = ["DecisionProblem", "Trajectory", "rollout"]
