"""Wrap a user's function so that it takes parts and returns SI units."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from coils import InputError, Part
from coils.files.text import units
from coils.files.text.problems import located
from compare.usercode.convention import Convention, constant_in, split_unit, unit_size
from compare.usercode.held_fixed import held_ranges, ignored_dimensions
from compare.usercode.matching import Matching, advice, match
from compare.usercode.meanings import RADIAL, ArgumentMeaning, Lexicon, measure_named
from compare.usercode.results import component_of, field_named, scaled
from compare.usercode.signatures import Arguments, NumberCaller, arguments_of, in_order

Extras = Mapping[str, float]  # a model's parameters, or a field's point and component


@dataclass(frozen=True)
class ArgumentMapping:
    """How a function is called. All is empty for one that takes parts and returns SI units."""

    arguments: Mapping[str, str] = field(default_factory=dict)  # each one's meaning, in words
    unit: str | None = None  # of its value
    fixed: Mapping[str, float] = field(default_factory=dict)  # parameters that it does not take
    notes: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()  # dimensions of the family that it does not take
    # Arguments that keep their default, or that get one value for both parts.
    unvaried: tuple[str, ...] = ()

    def refuse_clashes(self, ranged: Iterable[str], meanings: Mapping[str, str], name: str) -> None:
        """Refuse a range for a parameter of ours whose name is that of an unrelated argument."""
        for clash in (each for each in ranged if each in self.unvaried and each in meanings):
            raise InputError(
                f"the range of {clash} is for {meanings[clash]}, but {name} has an argument "
                f"{clash} that does not get that value. Drop the range, or say what the argument "
                f"is with --arg {clash}=MEANING or a constant; to vary it, write a --model"
            )

    @property
    def lines(self) -> tuple[str, ...]:
        """Sentences for a report."""
        meanings = "; ".join(
            words if name in (words, words.partition(" [")[0]) else f"{name} = {words}"
            for name, words in self.arguments.items()
        )
        called = [f"It is called with {meanings}."] * bool(meanings)
        return (*called, *[f"Its value is in {self.unit}."] * bool(self.unit), *self.notes)

    def as_dict(self) -> dict[str, str]:
        return dict(self.arguments)


@dataclass(frozen=True)
class BoundFormula:
    """Call it with the parts, and with a model's parameters or a field's point."""

    call: Callable[[Sequence[Part], Extras], Any]
    description: ArgumentMapping
    unit: ArgumentMeaning | float = 1.0  # what one unit of its value is in SI
    field: str | None = None

    def __call__(self, parts: Sequence[Part], extras: Extras | None = None) -> Any:
        extras = extras or {}
        returned = self.call(parts, extras)
        if self.field:
            on_axis = "place" in self.description.fixed
            returned = component_of(returned, self.field, int(extras["component"]), on_axis)
        size = (
            self.unit.value(parts, extras) if isinstance(self.unit, ArgumentMeaning) else self.unit
        )
        return scaled(returned, size)


def bind(
    function: Callable[..., Any],
    convention: Convention,
    *,
    members: Sequence[str] = (),
    parameters: Iterable[str] | Mapping[str, str | None] = (),
    quantity: str = "",
    unit: str = "H",
    name: str = "the formula",
    command: str = "",
    needs_currents: bool | None = None,
    has_poses: bool = False,
) -> BoundFormula:
    """Decide what each argument of `function` gets, or raise an InputError with `command` mended.

    It is for parts of the families `members`, or else for a model's `parameters`, which may map to
    their SI units. `unit` is the SI unit of `quantity`, and `needs_currents` says whether it
    depends on the currents; by default all but henries do. A pair `has_poses` if it is shifted or
    tilted.

    >>> from coils import Coil
    >>> inches = Convention({"a": "radius [in]"}, "uH")
    >>> bound = bind(lambda a, n: a * n, inches, members=["sheet"])
    >>> bound([Coil.solenoid(0.0254, 0, 1, turns=2)]), bound.description.as_dict()
    (2e-06, {'a': 'radius [in]', 'n': 'turns'})
    """
    known = parameters if isinstance(parameters, Mapping) else dict.fromkeys(parameters)
    field_name = field_named(quantity)
    lexicon = Lexicon(tuple(members), known, field_name is not None and not known, has_poses)
    arguments = arguments_of(_of_an_entry(function))
    if hasattr(function, "applies_to"):
        convention = replace(convention, args={**function.meanings, **convention.args})  # type: ignore[attr-defined]
    if not (arguments.are_named or set(convention.args) <= set(arguments.names)):
        arguments = Arguments(_in_the_order_given(convention, arguments), are_named=False)
    convention = replace(convention, unit=convention.unit or _unit_in_the_name(name, unit))
    with located("--unit"):
        scale = result_unit(convention.unit, unit, lexicon)
    shown_unit = lexicon.words(scale) if isinstance(scale, ArgumentMeaning) else convention.unit
    if members and takes_parts(arguments, convention, len(members), lexicon.has_point):
        call, description = _of_parts(function, arguments, convention, lexicon.has_point)
    else:
        found = match(arguments, convention.args, lexicon)
        if found.unknown:
            message = advice(found, lexicon, name, command)
            raise InputError(
                message + _other_family(arguments, convention, lexicon) * (not found.meanings)
            )
        if known and arguments.takes_any_keyword:
            passed = {symbol for each in found.meanings.values() for symbol in each.symbols}
            found.meanings |= {key: ArgumentMeaning((key,)) for key in known if key not in passed}
        if not (found.meanings or known):
            raise InputError(f"{name} takes nothing that describes the parts; see --arg")
        call = _of_numbers(function, arguments, found)
        if isinstance(scale, ArgumentMeaning):
            found = replace(found, meanings={**found.meanings, "": scale})
        if needs_currents is None:
            needs_currents = not units.measures("H", unit)
        with located(name):
            description = _description(function, arguments, found, lexicon, needs_currents)
    description = replace(description, unit=shown_unit)
    field_name = field_name if lexicon.has_point else None
    return BoundFormula(call, description, scale, field_name)


def takes_parts(arguments: Arguments, convention: Convention, count: int, has_point: bool) -> bool:
    """Whether it is a function of `count` parts, and of r and z after them for a field."""
    if not arguments.are_named:
        return not (arguments.declared or convention.args)
    if not all(map(_is_constant, convention.args.values())):
        return False
    free = [each for each in arguments.declared if each.name not in convention.args]
    wanted = count + 2 * has_point
    leading = [each for each in free if each.kind != each.KEYWORD_ONLY][:wanted]
    if len(leading) < wanted or any(each.default is each.empty for each in free[wanted:]):
        return False
    if any(each.annotation in (float, int, "float", "int") for each in leading[:count]):
        return False
    # Alone, r or (r1, r2) may well be rings. Beside another measure they are numbers.
    names = [each.name for each in leading]
    measures = [measure_named(n, is_pair=count == 2, has_point=False) for n in names]
    if not (measures[0] and (has_point or measures[0].field in RADIAL[:3])):
        return True
    return len(names[0]) <= 2 and all(m and m.field == "r" for m in measures)


def _unit_in_the_name(name: str, si_unit: str) -> str | None:
    """As in inductance_uH."""
    stem, _, suffix = name.rpartition("_")
    is_unit = len(suffix) > 1 and units.measures(suffix, si_unit) and units.is_exact(suffix)
    return suffix if stem and is_unit else None


def _is_constant(meaning: Any) -> bool:
    try:
        return constant_in(meaning) is not None
    except InputError:  # `match` reports it, with the argument's name
        return False


def _of_an_entry(function: Any) -> Any:
    """The function within an entry of the catalogue."""
    return function.function if hasattr(function, "applies_to") else function


def _in_the_order_given(convention: Convention, arguments: Arguments) -> Any:
    names, count = list(convention.args), len(arguments.names)
    if count not in (0, len(names)) or not all(map(str.isidentifier, names)):
        raise InputError(
            f"the function does not name its {count or ''} arguments, so give one --arg "
            "NAME=MEANING for each, in their order".replace("  ", " ")
        )
    return in_order(names)


def result_unit(text: str | None, si_unit: str, lexicon: Lexicon) -> ArgumentMeaning | float:
    """What one unit of the value is in SI: a number, or a meaning that depends on the parts."""
    if text is None:
        return 1.0
    body, unit = split_unit(text)
    if unit is not None:
        if not body:
            return unit_size(unit, si_unit)
        # The unit multiplies a value, where it would divide an argument.
        return replace(lexicon.read_meaning(body), unit=unit, size=1 / unit_size(unit))
    try:
        return unit_size(body, si_unit)
    except InputError:
        if len(body) > 3 and (lexicon.symbol(body) or "*" in body):
            return lexicon.read_meaning(body)
        raise


def _of_parts(
    function: Callable[..., Any], arguments: Arguments, convention: Convention, has_point: bool
) -> tuple[Callable[[Sequence[Part], Extras], Any], ArgumentMapping]:
    constants = match(arguments, convention.args, Lexicon(("thick",))).constants
    constants = {name: constants[name] for name in convention.args}

    def call(parts: Sequence[Part], extras: Extras) -> Any:
        point = (extras["point_r"], extras["point_z"]) if has_point else ()
        return function(*parts, *point, **constants)

    optional = (n for n in arguments.names if n not in (*arguments.required, *constants))
    words = {name: repr(value) for name, value in constants.items()}
    return call, ArgumentMapping(words, unvaried=tuple(optional))


def _of_numbers(
    function: Callable[..., Any], arguments: Arguments, found: Matching
) -> Callable[[Sequence[Part], Extras], Any]:
    caller = NumberCaller(function, arguments)

    def call(parts: Sequence[Part], extras: Extras) -> Any:
        numbers = {name: meant.value(parts, extras) for name, meant in found.meanings.items()}
        return caller(numbers, found.constants)

    return call


def _description(
    function: Any, arguments: Arguments, found: Matching, lexicon: Lexicon, needs_currents: bool
) -> ArgumentMapping:
    words = {each.name: f"{each.default!r:.40}, its default" for each in arguments.declared}
    words |= {name: f"{value!r:.40}" for name, value in found.constants.items()}
    words |= {name: lexicon.words(meant) for name, meant in found.meanings.items() if name}
    held = list(held_ranges(found, lexicon, needs_currents))
    notes = [f"{reading}." for reading in getattr(function, "readings", ())]
    if assumed := "; ".join(sentence for *_, sentence in held if sentence):
        notes.append(f"Unless a range says otherwise, it is taken to be for {assumed}.")
    if ignored := tuple(ignored_dimensions(found, lexicon)):
        notes.append(f"It is not told {' or '.join(ignored)}, which this family has.")
    fixed = {name: value for name, value, _ in held}
    unvaried = [name for name in arguments.names if name not in found.meanings | found.constants]
    unvaried += [
        name
        for name, each in found.meanings.items()
        if name in fixed and not each.is_stated and each.measure and each.measure.field == "r"
    ]
    return ArgumentMapping(words, None, fixed, tuple(notes), ignored, tuple(unvaried))


def _other_family(arguments: Arguments, convention: Convention, lexicon: Lexicon) -> str:
    """For a function that may be one of parts after all."""
    count = 3 - len(lexicon.members)
    if lexicon.members and not convention.args and takes_parts(arguments, convention, count, False):
        parts, family = (("one part", "thick"), ("two parts", "thick-pair"))[count - 1]
        return f"\nIf it takes {parts}, choose a family such as {family}."
    return ""
