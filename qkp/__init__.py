"""The 0-1 quadratic knapsack problem: instances, files and methods.

The names in ``__all__`` are the public interface. Modules that start with an underscore are not.
"""

from typing import TYPE_CHECKING

from qkp._lazy import lazy_names

if TYPE_CHECKING:
    from qkp._errors import InputError as InputError
    from qkp._files.reading import read as read
    from qkp._files.reading import read_all as read_all
    from qkp._files.writing import write as write
    from qkp._generators import generate as generate
    from qkp._instance import Instance as Instance
    from qkp._limits import Limits as Limits
    from qkp._result import Answer as Answer
    from qkp._result import Interrupted as Interrupted
    from qkp._result import Result as Result
    from qkp._result import Status as Status
    from qkp._rollout import DecisionProblem as DecisionProblem
    from qkp._rollout import Trajectory as Trajectory
    from qkp._rollout import rollout as rollout
    from qkp._solve import solve as solve
    from qkp._solve import solve_capacities as solve_capacities

_HOMES = {
    "Answer": "_result",
    "DecisionProblem": "_rollout",
    "InputError": "_errors",
    "Instance": "_instance",
    "Interrupted": "_result",
    "Limits": "_limits",
    "Result": "_result",
    "Status": "_result",
    "Trajectory": "_rollout",
    "generate": "_generators",
    "read": "_files.reading",
    "read_all": "_files.reading",
    "rollout": "_rollout",
    "solve": "_solve",
    "solve_capacities": "_solve",
    "write": "_files.writing",
}
__all__ = list(_HOMES)

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(__name__, _HOMES)
