"""A cache of the last solved state, since forces are often computed next on the same mesh.

Its matrix factors are large. So only one state is kept. It is dropped before another is solved, and
when the solution that it belongs to is deleted.
"""

from collections.abc import Callable
from weakref import WeakKeyDictionary

from fem.triangles.design import Plan
from fem.triangles.level import State

_LATEST: WeakKeyDictionary[Plan, State] = WeakKeyDictionary()


def state_on(plan: Plan, solve: Callable[[], State]) -> State:
    """What `solve` returns, which must depend on this very `plan` alone."""
    if (state := _LATEST.get(plan)) is None:
        _LATEST.clear()
        state = _LATEST[plan] = solve()
    return state
