"""The `[parameters]` of a TOML or JSON system, and the arithmetic by which its parts use them."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Any

from coils import limits
from coils.arithmetic import Expression
from coils.arithmetic.functions import CONSTANTS
from coils.constants import MU0
from coils.errors import InputError
from coils.files.system_tables.dimensioned import Dimensioned
from coils.files.text import units
from coils.files.text.cells import Cell, is_blank
from coils.files.text.problems import Problems, listing, located, quote, suggest
from coils.files.text.quantities import Notation, infinity_in, is_number, scan, to_float
from coils.files.text.records import cell_of, is_quantity
from coils.validation import real_number

_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
_WITH_UNIT = re.compile(
    r"(?<![\w.])(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?+)\s*"
    r"(?P<unit>(?:[^\W\d]+|°)(?![\w(]))(?P<per>/[^\W\d]+(?:\^?[23])?(?![\w(]))?"
    r"(?:\^(?P<power>[23])(?![\d.]))?"
)
_DIGITS = Context(prec=40)


@dataclass(frozen=True)
class FileParameter:
    """A parameter's `value` in its SI `unit`, which is "" for a plain number and "degree" for an
    angle. One that `is_derived` is worked out from others."""

    value: float
    unit: str
    is_derived: bool = False


class ParameterTable:
    """The `definitions` of a file, worked out with the `given` values in place of its own."""

    def __init__(self, source: str, definitions: Any, given: Mapping[str, Any]) -> None:
        if not isinstance(definitions, dict):
            raise InputError(f'{source}: parameters are names with values, as in radius = "50 mm"')
        with located(source):
            limits.check_limit(len(definitions), limits.MAX_PARAMETERS, "parameters")
        self._source = source
        self._definitions = {_normal(name): value for name, value in definitions.items()}
        if len(self._definitions) < len(definitions):
            raise InputError(f"{source}: two parameters have one name; keep one")
        self.length_unit: str | None = None  # the first that a parameter is written in
        self._values = self._worked_out(self._definitions)
        if given:
            self._values = self._worked_out(self._definitions | self._checked(given))

    @property
    def parameters(self) -> dict[str, FileParameter]:
        return {
            name: FileParameter(
                to_float(self._values[name].value),
                self._values[name].unit,
                bool(self._needs(value)),
            )
            for name, value in self._definitions.items()
        }

    def resolved(self, value: Any, may_name_a_file: bool = False) -> Any:
        """A value of a part, with a number in place of each expression in it."""
        if isinstance(value, list):
            return [self.resolved(item) for item in value]
        if isinstance(value, dict) and not is_quantity(value):
            return {k: v if "unit" in k else self.resolved(v) for k, v in value.items()}
        if not isinstance(value, str) or not self._is_arithmetic(value):
            return value
        if may_name_a_file and re.search(r"\.[A-Za-z]\w*$", value):
            return value
        if may_name_a_file and value.isidentifier() and not self._needs(value):
            return value
        found = self._evaluated(value, self._values)
        number, unit = found.value, found.unit
        if unit == "m" and self.length_unit:
            number, unit = number / units.factor(self.length_unit, "m"), self.length_unit
        decimal = _DIGITS.divide(Decimal(number.numerator), Decimal(number.denominator))
        return {"value": decimal, "unit": unit} if unit else decimal

    def _is_arithmetic(self, text: str) -> bool:
        if _normal(text) in self._definitions:
            return True
        if is_blank(text) or is_number(text) or infinity_in(text):
            return False
        printed = scan(text)  # a number in an unusual unit
        is_plain = printed and not re.search(r"[-+*(]|/\s*\d|^\w+\^", printed.unit or "")
        is_points = ";" in text and "=" not in text
        return not (is_points or (is_plain and not names_in(text) & self._definitions.keys()))

    def _needs(self, value: Any) -> set[str]:
        if not isinstance(value, str) or not self._is_arithmetic(value):
            return set()
        return names_in(_WITH_UNIT.sub(self._without_unit, value)) & self._definitions.keys()

    def _without_unit(self, found: re.Match[str]) -> str:
        return " " if self._unit_in(found) == found["unit"] + (found["per"] or "") else found[0]

    def _unit_in(self, found: re.Match[str]) -> str | None:
        for unit in (found["unit"] + (found["per"] or ""), found["unit"]):
            if units.is_exact(unit) or unit == "rad":
                return unit
        return None

    def _checked(self, given: Mapping[str, Any]) -> dict[str, Dimensioned]:
        """A plain number is in the SI unit of the file's own value."""
        checked = {}
        for name, value in given.items():
            if (own := self._values.get(_normal(str(name)))) is None:
                known = suggest(str(name), self._values) or f"; it has {listing(self._values, 30)}"
                known = known if self._values else "; it has no [parameters]"
                raise InputError(f"{self._source}: there is no parameter {quote(name)}{known}")
            with located(f"{self._source}, parameter {quote(name)}"):
                if isinstance(value, str):
                    new = self._evaluated(value, {})
                elif (number := real_number(value)) is None:
                    raise InputError(f'{quote(value)} must be a number, or text such as "25 mm"')
                else:
                    new = Dimensioned.of(number)
                if new.unit and new.powers != own.powers:
                    kind = f"is in {own.unit}" if own.unit else "has no unit"
                    raise InputError(f"{quote(value)} does not suit it, as in the file it {kind}")
            checked[_normal(name)] = Dimensioned(new.value, own.powers)
        return checked

    def _worked_out(self, definitions: dict[str, Any]) -> dict[str, Dimensioned]:
        problems, values = Problems(), dict[str, Dimensioned]()
        needs = {name: self._needs(value) for name, value in definitions.items()}
        try:
            order = list(TopologicalSorter({n: sorted(v) for n, v in needs.items()}).static_order())
        except CycleError as error:
            cycle = " → ".join(reversed(error.args[1][:20]))
            raise InputError(
                f"{self._source}: these parameters need each other: {cycle}; give one a number"
            ) from None
        for name in (name for name in order if needs[name] <= values.keys()):
            with problems.at(f"{self._source}, parameter {quote(name)}"):
                if not name.isidentifier():
                    raise InputError(
                        "a name has only letters, digits and _; put a unit in its value"
                    )
                if name in CONSTANTS:
                    raise InputError("this is the name of a constant; choose another")
                value = definitions[name]
                is_done = isinstance(value, Dimensioned)
                values[name] = value if is_done else self._evaluated(value, values)
        problems.settle()
        return values

    def _evaluated(self, value: Any, known: Mapping[str, Dimensioned]) -> Dimensioned:
        if not (isinstance(value, str) and self._is_arithmetic(value)):
            return self._literal(cell_of(value))
        literals = {n: Dimensioned.of(MU0, "H/m") for n, x in CONSTANTS.items() if x == MU0}
        operands = dict(known)

        def hidden(operand: Dimensioned) -> str:
            operands[name := f"_{len(operands)}_"] = operand
            return name

        def with_unit(found: re.Match[str]) -> str:
            if not (unit := self._unit_in(found)):
                return found[0]
            if clash := names_in(unit) & self._definitions.keys():
                raise InputError(
                    f"in {quote(found[0])}, {min(clash)} may be a unit or the parameter; write a "
                    "product with *, or make the number a parameter of its own"
                )
            rest = found[0][found.start("unit") - found.start() + len(unit) :]
            size = self._literal(f"1 {unit}")
            n = int(found["power"]) if found["power"] and rest.startswith("^") else 1
            number = Fraction(Notation().read(found["number"])[0]) * size.value**n
            return hidden(Dimensioned(number, tuple(n * p for p in size.powers))) + rest * (n == 1)

        text = _WITH_UNIT.sub(with_unit, value.replace("μ₀", "μ0"))
        text = _NAME.sub(
            lambda name: hidden(literals[n]) if (n := _normal(name[0])) in literals else name[0],
            text,
        )
        expression = Expression(text, label=quote(value))
        for name in (name for name in expression.variables if _normal(name) not in operands):
            listed = f"; there are {listing(self._definitions, 30)}" if known else ""
            hint = suggest(name, self._definitions.keys() - {name}) or listed
            raise InputError(f"{quote(name)} is no parameter{hint}")
        with located(quote(value)):
            try:
                result = expression(*(operands[_normal(name)] for name in expression.variables))
                return result if isinstance(result, Dimensioned) else Dimensioned.of(result)
            except InputError:
                raise
            except ZeroDivisionError:
                raise InputError("it divides by zero") from None
            except (ArithmeticError, ValueError, TypeError) as error:
                raise InputError(f"it has no value ({error})") from None

    def _literal(self, cell: Cell) -> Dimensioned:
        number, unit, _ = Notation().read(cell)
        if units.measures(unit, "m"):
            self.length_unit = self.length_unit or unit
        return Dimensioned.of(number, unit)


def names_in(value: Any) -> set[str]:
    """The names in a text, or in all the texts of a list or a table."""
    return {_normal(name) for text in _texts(value) for name in _NAME.findall(text)}


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _normal(name: str) -> str:
    return unicodedata.normalize("NFKC", name.strip())
