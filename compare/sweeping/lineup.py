"""Validate the methods of a study: their names, options and labels."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import fem
from analytic import catalogue
from coils import InputError
from coils.files.text import suggest
from coils.files.text.problems import located
from coils.limits import check_limit
from compare.subjects.subject import Subject
from compare.sweeping import entries
from compare.sweeping.fingerprint import fingerprint
from compare.sweeping.study import MethodSpec, OwnFunction
from compare.usercode import Convention
from compare.usercode.calling import UserCode
from compare.usercode.methods import names_code

MAX_METHODS = 100

_FEM_OPTIONS: Mapping[str, Callable[[Any], Any]] = {
    "rtol": entries.tolerance,
    "mesh": lambda word: entries.choice(word, ("grid", "triangles")),
    "order": entries.whole,
    "max_dofs": entries.whole,
}


class MethodCollector:
    """Collects the methods of a study."""

    def __init__(
        self, subject: Subject, convention: Convention, here: bool, ranged: Iterable[str] = ()
    ) -> None:
        """`ranged` names the parameters to which the user gave a range."""
        self._ranged = ranged
        self._subject, self._convention, self._here = subject, convention, here
        self.unseen: dict[str, float] = {}  # what a function is not told, and so must stay fixed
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
            with located(f"methods, entry {position}"):
                if callable(entry):
                    self._add_function(entry)
                else:
                    self._add_named(entry if isinstance(entry, Mapping) else {"name": entry})

    def add_extra(self, extra: Any) -> None:
        """What the caller adds: names, functions and "FILE.py:FUNC", listed or under labels."""
        given = extra.items() if isinstance(extra, Mapping) else [("", m) for m in _as_list(extra)]
        for label, method in given:
            if isinstance(method, str) and not names_code(method):
                self._add_named({"name": method}, label)
            else:
                self._add_function(method, label)

    def _add_function(self, given: Any, label: str = "") -> None:
        with UserCode(given, here=self._here) as code:
            method, _ = code.load()
            if method.formula and code.ask(_is_in_the_catalogue, method.formula.name):
                self._add_named({"name": method.formula.name}, label)
                return
            digest = code.ask(fingerprint)
            arguments = code.bind(self._convention, name=method.name, **self._subject.context)
        arguments.refuse_clashes(self._ranged, self._subject.meanings, method.name)
        self.unseen |= arguments.fixed
        name, function = method.for_a_worker(given)
        label = entries.text(label or name)
        if label in self._specs:  # lambdas all have one name
            label += f" #{len(self._specs) + 1}"
        args, unit = dict(self._convention.args), self._convention.unit
        self._add(MethodSpec(label, "function", name, {}, digest, args, unit))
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
            fem.solve(self._subject.example, **coarse)
        label = label or " ".join([name, *(f"{key}={value}" for key, value in options.items())])
        label = entries.field(entry, "label", entries.text, entries.text(label))
        self._add(MethodSpec(label, kind, name, options))

    def _look_up(self, given: str) -> tuple[Any, str]:
        """The kind of a method, and its name as the catalogue spells it."""
        if names_code(given):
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
            kinds = formula.device or " or ".join(formula.applies_to)
            raise InputError(
                f"{name} gives {formula.quantity} for {kinds}, but the study's quantity is "
                f"{self._subject.quantity} and its family is {self._subject.name}. "
                + self._choices()
            )
        return "catalogue", name

    def _suits(self, formula: catalogue.Formula) -> bool:
        subject, kinds = self._subject, {part.kind for part in self._subject.example}
        fits = (
            kinds <= set(formula.applies_to) if subject.members else formula.device == subject.name
        )
        return fits and formula.quantity == subject.quantity

    def _choices(self) -> str:
        names = [name for name, formula in catalogue.FORMULAS.items() if self._suits(formula)]
        return f"This study can use {', '.join(['analytic', 'fem', *names])}"

    def _add(self, spec: MethodSpec) -> None:
        if spec.label in self._specs:
            raise InputError(f"{spec.label!r} is listed twice; remove one, or give it a label")
        check_limit(len(self._specs) + 1, MAX_METHODS, "methods")
        self._specs[spec.label] = spec


def _is_in_the_catalogue(function: Any, name: str) -> bool:
    entry = catalogue.FORMULAS.get(name)
    return entry is not None and (function is entry or function is entry.function)


def _as_list(given: Any) -> Sequence[Any]:
    return given if isinstance(given, list | tuple) else [given]
