"""The methods that a study compares: every combination of its lists of settings."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import product
from numbers import Real
from typing import Any

from coils import InputError
from coils.files.text import suggest
from coils.limits import check_limit

MAX_METHODS = 48

MethodSettings = Mapping[str, Any]  # such as {"order": 2, "unknown": "rA"}

_SOLVERS = {"tuned": "tuned", "fem": "tuned", "textbook": "textbook"}
_FLAGS = {"force_route": "--force-route"}


@dataclass(frozen=True)
class MethodLists:
    """The solver, each method's settings, and any degrees or distances to step through."""

    solver: str
    methods: tuple[MethodSettings, ...]
    steps: tuple[float, ...] = ()


def method_lists(solver: str | None, refine: str, **given: Any) -> MethodLists:
    """From one value, a list or text with commas for each setting. Bad ones are refused at once."""
    lists = {name: _listed(name, x) for name, x in given.items() if x is not None}
    own = [_FLAGS.get(name, f"--{name}") for name in lists if name != "order"]
    solver = _choice("solver", solver or ("textbook" if own else "tuned"), _SOLVERS)
    if (solver := _SOLVERS[solver]) == "tuned" and own:
        raise InputError(f"only --solver textbook takes {' and '.join(own)}")
    for name in lists.keys() & {"order", "distance"}:
        lists[name] = [_number(name, each) for each in lists[name]]
    if solver == "textbook":
        _check_for_the_textbook(lists)
    # The list of what is refined gives the levels of one study, and not several methods.
    stepped = {"order": "order", "boundary": "distance"}.get(refine, "")
    steps = sorted(lists.pop(stepped)) if len(lists.get(stepped, ())) > 1 else []
    if steps and (solver == "tuned" or len(steps) < 3):
        raise InputError(
            f"--refine {refine} takes one {stepped} to start from"
            + ", or three or more to step through" * (solver == "textbook")
        )
    check_limit(math.prod(map(len, lists.values())), MAX_METHODS, "methods (the lists' product)")
    methods = (dict(zip(lists, each, strict=True)) for each in product(*lists.values()))
    return MethodLists(solver, tuple(methods), tuple(steps))


def method_label(settings: MethodSettings) -> str:
    """Such as "P2, rA, kelvin"."""
    forms = {"order": "P{}", "distance": "distance {:g}"}
    return ", ".join(forms.get(name, "{}").format(x) for name, x in settings.items())


def _check_for_the_textbook(lists: dict[str, list[Any]]) -> None:
    from fem import textbook  # slow to import, and the tuned solver's studies do without
    from fem.textbook.scope import check_mesh_settings

    choices: dict[str, Collection[str]] = {
        "unknown": textbook.UNKNOWNS,
        "outer": textbook.OUTER_BOUNDARIES,
        "force_route": textbook.FORCE_ROUTES,
    }
    for name in lists.keys() & choices.keys():
        lists[name] = list(dict.fromkeys(_choice(name, x, choices[name]) for x in lists[name]))
    for order in set(lists.get("order", ())) - textbook.ELEMENTS.keys():
        raise InputError(f"order = {order}: scikit-fem's Lagrange triangles have degrees 1 to 4")
    for distance in lists.get("distance", ()):
        check_mesh_settings(distance, 0, None)


def _listed(name: str, given: Any) -> list[Any]:
    if isinstance(given, str):
        given = [each.strip() for each in given.split(",") if each.strip()]
    found = list(given) if isinstance(given, Collection) else [given]
    if not found:
        raise InputError(f"{name} is an empty list")
    check_limit(len(found), MAX_METHODS, f"values of {name}")
    return list(dict.fromkeys(found))


def _number(name: str, given: Any) -> float:
    """An order is a whole number, which may be written as P2."""
    try:
        number = float(given if isinstance(given, Real) else given.upper().removeprefix("P"))
    except (ValueError, AttributeError):
        number = math.nan
    if not 0 < number < math.inf or (name == "order" and number % 1):
        what = "a whole number, 1 or more" if name == "order" else "a positive number"
        raise InputError(f"{name} = {given!r} must be {what}")
    return int(number) if name == "order" else float(number)


def _choice(name: str, given: Any, choices: Collection[str]) -> str:
    key = str(given).lower().replace("_", "-").replace(" ", "-")
    if found := next((each for each in choices if each.lower() == key), None):
        return found
    hint = suggest(str(given), choices) or "."
    raise InputError(f"unknown {name} {given!r}{hint} Choose from {', '.join(choices)}")
