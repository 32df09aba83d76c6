"""A cache of the last solved state, since forces are often computed next on the same mesh.

Its factors are large. So only one is held, never while another is made, and only as long as the
solution that has its plan.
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
