"""The words that have a meaning in one check, and what an argument is given for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from coils import InputError, Part
from coils.arithmetic.expression import Expression
from coils.files.system_tables import vocabulary
from coils.files.text import suggest
from coils.files.text.problems import quote
from coils.files.text.titles import column_of, key_of
from compare.usercode.convention import split_unit, unit_size
from compare.usercode.measures import PartMeasure, measure_named

# A measure of the parts, or the name of a model's parameter.
Symbol = PartMeasure | str

_OF_ONE = "radius, diameter, inner_radius, outer_radius, width, height, z, turns, current"
_OF_TWO = "distance, gap, radius1, radius2, width1, height1, z1, turns1, current1 and so on"
_ALSO = {"magnet": "magnetization, remanence", "round-wire": "wire_radius, pitch"}


@dataclass(frozen=True)
class Supply:
    """What an argument gets: its one symbol, or arithmetic on several, in some `unit`."""

    symbols: tuple[Symbol, ...]
    unit: str | None = None
    size: float = 1.0  # of the unit, in SI
    arithmetic: Expression | None = None
    is_stated: bool = True  # by the user, and not read from the argument's name

    @property
    def measure(self) -> PartMeasure | None:
        """The one measure that it is, if it is no more."""
        lone = not self.arithmetic and self.symbols[0]
        return lone if isinstance(lone, PartMeasure) else None

    def value(self, parts: Sequence[Part], extras: Mapping[str, float]) -> float:
        values = [extras[s] if isinstance(s, str) else s.value(parts, extras) for s in self.symbols]
        return (self.arithmetic(*values) if self.arithmetic else values[0]) / self.size


@dataclass(frozen=True)
class Lexicon:
    """The measures of parts of the families `members`, or else a model's `parameters`."""

    members: tuple[str, ...] = ()
    parameters: Mapping[str, str | None] = field(default_factory=dict)  # with SI units, if known
    has_point: bool = False

    def symbol(self, name: str) -> Symbol | None:
        if self.parameters:
            return self._parameter(name)
        is_pair = len(self.members) == 2
        found = measure_named(name, is_pair=is_pair, has_point=self.has_point)
        if is_pair and (found is None or found.part is None) and self._is_distance(name, found):
            return PartMeasure("distance")
        if found is None or not found.applies_to(self.members):
            return None
        # Two parts can be held to one radius, one number of turns and one current, but no more.
        if is_pair and found.is_of_a_part and found.part is None:
            return found if found.field in ("r", "turns", "current") else None
        return found

    def read_name(self, name: str) -> Supply | None:
        """What an argument's own name says, as in `radius` or `length_mm`."""
        if symbol := self.symbol(name):
            return Supply((symbol,), is_stated=False)
        title = column_of(0, name, None)
        if title.unit and (symbol := self.symbol(title.name)):
            try:
                return replace(self._lone(symbol, title.unit), is_stated=False)
            except InputError:
                return None
        return None

    def read_meaning(self, text: str) -> Supply:
        """A meaning that the user gave."""
        body, unit = split_unit(text)
        if not any(sign in body for sign in "*/+^(") and (symbol := self.symbol(body)):
            return self._lone(symbol, unit)
        if not any(sign in body for sign in "*/+-^(") and body != "pi":
            if not unit and (supply := self.read_name(body)):
                return replace(supply, is_stated=True)
            if body not in ("mu0", "μ0"):
                raise self._unknown(body)
        arithmetic = Expression(body)
        symbols = []
        for name in arithmetic.variables:
            if not (symbol := self.symbol(name)):
                raise self._unknown(name)
            symbols.append(symbol)
        return Supply(tuple(symbols), unit, unit_size(unit), arithmetic)

    def words(self, supply: Supply) -> str:
        """A supply as the report shows it."""
        names = [s if isinstance(s, str) else s.words(self.members) for s in supply.symbols]
        if not supply.arithmetic:
            unit = supply.unit or self._si_unit(supply.symbols[0])
            return names[0] + (f" [{unit}]" if unit not in (None, "", "1") else "")
        read = zip(supply.arithmetic.variables, names, strict=True)
        where = ", ".join(f"{name} is the {words}" for name, words in read if name != words)
        text = supply.arithmetic.text + (f" [{supply.unit}]" if supply.unit else "")
        return f"{text}, where {where}" if where else text

    @property
    def choices(self) -> str:
        """The usual meanings, for a message."""
        if self.parameters:
            return ", ".join(self.parameters)
        also = [words for kind, words in _ALSO.items() if kind in "".join(self.members)]
        also += ["point_r, point_z"] * self.has_point
        return ", ".join([_OF_TWO if len(self.members) == 2 else _OF_ONE, *also])

    def _is_distance(self, name: str, found: PartMeasure | None) -> bool:
        """In a pair a lone z is the distance, and so is a height if neither part has one."""
        is_flat = all(member.endswith(("loop", "disk")) for member in self.members)
        fields = ("z", "dz") if is_flat else ("z",)
        return name == "d" or (found is not None and found.field in fields)

    def _parameter(self, name: str) -> str | None:
        if name in self.parameters:
            return name
        for reading in (key_of, vocabulary.meaning_of):
            wanted = reading(name)
            alike = [each for each in self.parameters if wanted and reading(each) == wanted]
            if len(alike) == 1 and getattr(wanted, "field", "") != "unclear":
                return alike[0]
        return None

    def _si_unit(self, symbol: Symbol) -> str | None:
        return self.parameters[symbol] if isinstance(symbol, str) else symbol.si_unit

    def _lone(self, symbol: Symbol, unit: str | None) -> Supply:
        return Supply((symbol,), unit, unit_size(unit, self._si_unit(symbol)))

    def _unknown(self, word: str) -> InputError:
        hint = suggest(word, self.choices.split(", ")) or "."
        return InputError(f"{quote(word)} has no meaning here{hint} Choose from {self.choices}")
