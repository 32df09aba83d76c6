"""Any system as a model, whose parameters are its file's, `PART.KEY` and `frequency`."""

import os
import unicodedata
import warnings
import zlib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import coils
from coils import InputError, Part, System, as_system
from coils.changes import Adjustable
from coils.files.text import suggest
from coils.files.text.problems import listing, quote

SystemSource = Part | Iterable[Part] | str | os.PathLike[str]  # parts, or the file that has them


def system_from(source: SystemSource) -> System:
    is_a_file = isinstance(source, str | os.PathLike)
    return coils.load(source) if is_a_file else as_system(source)  # type: ignore[arg-type]


class SystemModel:
    """A system, and the others that follow from it by a change of names.

    >>> model = SystemModel("examples/systems/thick-coil.toml")
    >>> coil = model.at({"alpha": 3, "coil.shift_z": 1})[0]
    >>> coil.r_outer, coil.z_min
    (0.15, 0.975)
    """

    def __init__(self, source: SystemSource) -> None:
        self.system = system_from(source)
        self.parameters: Mapping[str, Any] = self.system.parameters
        self._overrides: dict[str, Any] | None = None
        is_a_file = isinstance(source, str | os.PathLike)
        self.__name__ = os.path.basename(source) if is_a_file else "system"  # type: ignore[type-var, arg-type]
        self.checksum = zlib.crc32(ascii(self.system).encode())  # by which a sweep sees an edit

    def __call__(self, /, **values: float) -> System | None:
        """As a model in Python is called: None where there is no such system."""
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            return self.at(values)
        return None

    def setting(self, name: str) -> Adjustable:
        """The present value and the SI unit of a name. An unknown one is refused."""
        if own := self.parameters.get(_normal(name)):
            self._own_settings()
            if own.is_derived and not self._changes_with(name, own.value):
                raise InputError(
                    f"{quote(name)} is worked out from other parameters, and no part uses it; "
                    "change one of those"
                )
            return Adjustable(own.value, own.unit)
        if self.parameters and "." not in name and name != "frequency":
            known = f". It has {listing(self.parameters, 30)}, and takes frequency and PART.KEY"
            hint = suggest(name, [*self.parameters, "frequency"]) or known
            raise InputError(f"the system has no parameter {quote(name)}{hint}")
        return coils.adjustable(self.system, name)

    def at(self, values: Mapping[str, float]) -> System:
        """The system with these values, or an InputError that says why there is none."""
        own = {name: x for name, x in values.items() if _normal(name) in self.parameters}
        system = self._loaded(own).replace(**self._own_settings()) if own else self.system
        others = {name: x for name, x in values.items() if name == "frequency" or name not in own}
        if not others:
            return system
        found = coils.changed(system, others)
        found.origin = system.origin  # so that a quantity may still use the file's parameters
        return found

    def _changes_with(self, name: str, value: float) -> bool:
        other = self(**{name: 1.001 * value or 1.0})
        return other != self.system or other is None or other.frequency != self.system.frequency

    def _loaded(self, values: Mapping[str, float]) -> System:
        origin = self.system.origin
        assert origin
        given = {**origin.given, **values}
        return coils.load(origin.path, length_unit=origin.length_unit, parameters=given)

    def _own_settings(self) -> dict[str, Any]:
        """Those that were given to the system after it was read, such as another frequency."""
        if self._overrides is None:
            with warnings.catch_warnings(action="ignore"):  # they have been shown
                read = self._loaded({})
            if read != self.system:
                raise InputError(
                    "the system is no longer that of its file, so its parameters cannot be varied; "
                    "load it again"
                )
            keys = ("frequency", "enclosure", "parallel")
            given = {key: getattr(self.system, key) for key in keys}
            self._overrides = {key: x for key, x in given.items() if x != getattr(read, key)}
        return self._overrides


def as_model(model: Any) -> Any:
    """A system or its file as a `SystemModel`, and a function or its name as it is."""
    if isinstance(model, str | os.PathLike):
        name = os.fspath(model)
        is_code = name.endswith(".py") or (":" in name and not os.path.isfile(name))
        return model if is_code else SystemModel(model)
    return SystemModel(model) if isinstance(model, Part | list | tuple) else model


def _normal(name: str) -> str:
    return unicodedata.normalize("NFKC", name.strip())
