"""Rollout in plain Python, for a user's own problem and base policy."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from numbers import Integral
from typing import Generic, Protocol, TypeVar

from qkp.problem import Deadline, InputError, Limits

State = TypeVar("State")
Action = TypeVar("Action")


class DecisionProblem(Protocol[State, Action]):
    """A maximisation that is solved by a finite sequence of decisions.

    Any object with these three methods is one: it need not inherit from this class.

    Examples
    --------
    >>> class TwoDigits:
    ...     def actions(self, digits):
    ...         return range(10) if len(digits) < 2 else ()
    ...
    ...     def after(self, digits, digit):
    ...         return (*digits, digit)
    ...
    ...     def value(self, digits):
    ...         return digits[0] - digits[1]
    >>> qkp.rollout(TwoDigits(), start=(), policy=lambda digits: 5).state
    (9, 0)
    """

    def actions(self, state: State, /) -> Iterable[Action]:
        """The decisions to try in `state`. A state with none is final."""

    def after(self, state: State, action: Action, /) -> State:
        """The next state. It must leave `state` itself unchanged."""

    def value(self, state: State, /) -> float:
        """The objective of a final state, or ``-math.inf`` for a dead end."""


@dataclass(frozen=True)
class Trajectory(Generic[State, Action]):
    """A solution of a `DecisionProblem`, as `rollout` returns it.

    Attributes
    ----------
    actions
        The decisions, from the start on.
    state
        The final state that they lead to.
    value
        That state's objective.

    Examples
    --------
    >>> qkp.Trajectory(actions=(9, 0), state=(9, 0), value=9).value
    9
    """

    actions: tuple[Action, ...]
    state: State
    value: float


def rollout(
    problem: DecisionProblem[State, Action],
    start: State,
    policy: Callable[[State], Action],
    *,
    lookahead: int = 1,
    time_limit: float | None = None,
) -> Trajectory[State, Action]:
    """Improve on a base policy for any problem that is solved by a sequence of decisions.

    Each step tries every sequence of `lookahead` actions, lets the policy complete it, and takes
    the next action of the best trajectory seen so far. So the result is never worse than the
    policy alone.

    Parameters
    ----------
    problem
        Gives the actions of a state, the state after an action, and the value of a final state.
    start
        The first state.
    policy
        Chooses an action in any state that is not final.
    lookahead
        The length of the sequences that are tried.
    time_limit
        Seconds. It is checked between completions.

    Returns
    -------
    Trajectory
        The best that was seen.

    Examples
    --------
    Split 10 into whole parts with the largest product. Always taking 2 reaches only 32.

    >>> import math, types
    >>> splitting = types.SimpleNamespace(
    ...     actions=lambda parts: range(1, 11 - sum(parts)),
    ...     after=lambda parts, part: (*parts, part),
    ...     value=math.prod,
    ... )
    >>> qkp.rollout(splitting, (), lambda parts: min(2, 10 - sum(parts)), lookahead=2).value
    36
    """
    if not isinstance(lookahead, Integral) or lookahead < 1:
        raise InputError(f"the lookahead must be a whole number, 1 or more, not {lookahead!r}")
    deadline = Deadline(Limits(time_limit).time or math.inf)
    best = _complete(problem, start, (), policy)
    state, count = start, 0
    while count < len(best.actions):
        for reached, actions in _sequences(problem, state, best.actions[:count], lookahead):
            if deadline.expired():
                return best
            trial = _complete(problem, reached, actions, policy)
            if trial.value > best.value:
                best = trial
        state, count = problem.after(state, best.actions[count]), count + 1
    return best


def _sequences(
    problem: DecisionProblem[State, Action], state: State, taken: tuple[Action, ...], depth: int
) -> Iterator[tuple[State, tuple[Action, ...]]]:
    """Each state that is `depth` actions away, or final and nearer, with the way to it."""
    actions = list(problem.actions(state)) if depth else []
    if not actions:
        yield state, taken
    for action in actions:
        yield from _sequences(problem, problem.after(state, action), (*taken, action), depth - 1)


def _complete(
    problem: DecisionProblem[State, Action],
    state: State,
    taken: tuple[Action, ...],
    policy: Callable[[State], Action],
) -> Trajectory[State, Action]:
    actions = list(taken)
    while any(True for _ in problem.actions(state)):
        actions.append(policy(state))
        state = problem.after(state, actions[-1])
    value = problem.value(state)
    if math.isnan(value):
        raise InputError("the value of a final state is NaN: use -math.inf for a dead end")
    return Trajectory(tuple(actions), state, value)
