"""The methods of a study: their names, options and labels, checked."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import fem
from analytic import catalogue
from coils import InputError
from coils.limits import check_limit
from coils.parsing import suggest
from compare.checking.defaults import family_for
from compare.families import Family, Quantity
from compare.methods import resolve
from compare.sweeping import entries
from compare.sweeping.fingerprint import fingerprint
from compare.sweeping.study import MethodSpec, OwnFunction

MAX_METHODS = 100

_FEM_OPTIONS: Mapping[str, Callable[[Any], Any]] = {
    "rtol": entries.tolerance,
    "mesh": lambda word: entries.choice(word, ("grid", "triangles")),
    "order": entries.whole,
    "max_dofs": entries.whole,
}


class Lineup:
    """Collects the methods of a study."""

    def __init__(self, family: Family, quantity: Quantity) -> None:
        self.family, self.quantity = family, quantity
        self.functions: dict[str, OwnFunction] = {}
        self._specs: dict[str, MethodSpec] = {}

    def specs(self) -> tuple[MethodSpec, ...]:
        if not self._specs:
            raise InputError(
                f"methods: none given. {self._choices()}; "
                "or add a function of your own with --method FILE.py:FUNC"
            )
        return tuple(self._specs.values())

    def add_listed(self, listed: Any) -> None:
        """The `methods` of a definition. No text in it can make code run."""
        for position, entry in enumerate(_as_list(listed), 1):
            with entries.at(f"methods, entry {position}"):
                if callable(entry):
                    self._add_function(entry)
                else:
                    self._add_named(entry if isinstance(entry, Mapping) else {"name": entry})

    def add_extra(self, extra: Any) -> None:
        """What the caller adds: names, functions and "FILE.py:FUNC", listed or under labels."""
        given = extra.items() if isinstance(extra, Mapping) else [("", m) for m in _as_list(extra)]
        for label, method in given:
            if isinstance(method, str) and not _looks_like_code(method):
                self._add_named({"name": method}, label)
            else:
                self._add_function(method, label)

    def _add_function(self, given: Any, label: str = "") -> None:
        method = resolve(given)
        if method.formula and method.formula is catalogue.FORMULAS.get(method.formula.name):
            self._add_named({"name": method.formula.name}, label)
            return
        family_for(method, self.family)  # refuses a function that takes other arguments
        name, function = str(method.name), given if isinstance(given, str) else method.function
        if isinstance(given, str) and method.path:
            attribute = given.rpartition(":")[2]
            name, function = (
                f"{method.path.name}:{attribute}",
                f"{method.path.resolve()}:{attribute}",
            )
        name = entries.text(name)
        label = entries.text(label or name)
        if label in self._specs:  # lambdas all have one name
            label += f" #{len(self._specs) + 1}"
        self._add(MethodSpec(label, "function", name, fingerprint=fingerprint(method.function)))
        self.functions[label] = function

    def _add_named(self, entry: Mapping[str, Any], label: str = "") -> None:
        if "name" not in entry:
            raise InputError('needs a name, as in { name = "fem", rtol = 1e-4 }')
        kind, name = self._look_up(entries.text(entry["name"]))
        checks = _FEM_OPTIONS if kind == "fem" else {}
        entries.table(entry, ["name", "label", *checks])
        options = {key: entries.field(entry, key, checks[key]) for key in checks if key in entry}
        if options.keys() - {"rtol"}:  # the solver knows best which settings go together
            coarse: dict[str, Any] = options | {"rtol": 0.1}
            fem.solve(self.family.build({}), **coarse)
        label = label or " ".join([name, *(f"{key}={value}" for key, value in options.items())])
        label = entries.field(entry, "label", entries.text, entries.text(label))
        self._add(MethodSpec(label, kind, name, options))

    def _look_up(self, given: str) -> tuple[Any, str]:
        """The kind of a method, and its name as the catalogue spells it."""
        if _looks_like_code(given):
            raise InputError(
                f"{given!r} is code, and a study file never runs code. "
                "To run it, pass it on the command line: --method FILE.py:FUNC"
            )
        name = given.lower().replace("_", "-")
        if name in ("fem", "analytic"):
            return name, name
        try:
            formula = catalogue.get(name)
        except InputError as error:
            hint = suggest(name, ("fem", "analytic"))
            cause = f"no method is called {name!r}{hint}" if hint else f"{error}."
            raise InputError(f"{cause} {self._choices()}") from None
        if not self._suits(formula):
            raise InputError(
                f"{name} gives {formula.quantity} for {' or '.join(formula.applies_to)}, but the "
                f"study's quantity is {self.quantity} and its family is {self.family.name}. "
                + self._choices()
            )
        return "catalogue", name

    def _suits(self, formula: catalogue.Formula) -> bool:
        kinds = {part.kind for part in self.family.build({})}
        return formula.quantity == self.quantity and kinds <= set(formula.applies_to)

    def _choices(self) -> str:
        names = [name for name, formula in catalogue.FORMULAS.items() if self._suits(formula)]
        return f"This study can use {', '.join(['analytic', 'fem', *names])}"

    def _add(self, spec: MethodSpec) -> None:
        if spec.label in self._specs:
            raise InputError(f"{spec.label!r} is listed twice; remove one, or give it a label")
        check_limit(len(self._specs) + 1, MAX_METHODS, "methods")
        self._specs[spec.label] = spec


def _looks_like_code(name: str) -> bool:
    return ":" in name or name.endswith(".py")


def _as_list(given: Any) -> Sequence[Any]:
    return given if isinstance(given, list | tuple) else [given]
