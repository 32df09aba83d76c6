"""Parse `--quantity`, a name or an expression, into a `Question` about a system."""

import math
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import combinations

from coils import MU0, Assumption, InputError, System, limits, part_names
from coils.arithmetic import Expression
from coils.arithmetic.functions import CONSTANTS, FUNCTIONS
from coils.files.text import parse_quantity, suggest, units
from coils.files.text.problems import listing, located, quote
from coils.misalignment import Misalignment
from compare.core.dimensions import are_alike
from compare.core.names import Names, Which, listed
from compare.core.quantities import (
    DEFINITIONS,
    MUTUAL,
    QUANTITIES,
    SYMBOLS,
    PhysicalQuantity,
    find_definition,
    find_quantity,
    get_quantity,
    key_of_quantity,
)
from compare.core.questions import Constant, Question, Term
from compare.core.values import Where

# Beyond this many parts, their own forces and couplings would be nearly all of the work and output.
_MAX_SINGLE_PARTS = 200
_MAX_LENGTH, _MAX_NESTING, _MAX_TERMS = 2000, 12, 400

_VARIANTS = ("air", "dc")
_QUOTED = r"""(?:"[^"]*"|'[^']*'|“[^”]*”)"""
_TOKEN = re.compile(
    rf"(?P<quoted>{_QUOTED})"
    r"|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?:\s*(?P<unit>[^\W\d_²³]+(?:/[cm]?m)?)(?![^\W²³]|\())?"
    r"|(?P<word>[^\W\d²³][^\W²³]*)(?P<call>\s*\()?"
)


def ask(
    quantity: str,
    system: System,
    part: Which = None,
    at: Sequence[float] | None = None,
    *,
    parameters: Mapping[str, Constant] | None = None,
    origin: float = 0.0,
    first: bool = False,
) -> Question:
    """The question that a quantity's name or an expression asks of a system.

    Args:
        quantity: Such as "axial_force", "k(p, s)" or "L(p) / air(L(p))".
        part: The one or two owners of a quantity that does not name them itself.
        at: Likewise its point (r, z), in metres.
        parameters: The names that an expression may use, beside those of the system's file.
        origin: The height in metres from which a point's z is measured.
        first: Whether the first part that has a quantity is meant where none is named. Otherwise
            that is refused, unless there is only one.

    Examples:
        >>> from coils import Coil
        >>> pair = System([Coil(1, 2, 0, 1, name="p"), Coil(1, 2, 2, 3, name="s")])
        >>> ask("inductance", pair, ["p", "s"]).label, ask("Fz(s) / I(p)^2", pair).unit
        ('the mutual inductance of p and s', 'N/A²')
    """
    if not isinstance(quantity, str) or not 0 < len(quantity.strip()) <= _MAX_LENGTH:
        raise InputError(
            f"a quantity is a name or an expression of up to {_MAX_LENGTH:,} characters, "
            f"not {quote(quantity)}"
        )
    text, unnamed = " ".join(quantity.split()), _Unnamed(listed(part), at, first)
    own = {name: Constant(each.value, each.unit) for name, each in system.parameters.items()}
    scope = _Scope(system, unnamed, {**own, **(parameters or {})}, origin)
    if not is_expression(text):
        found = scope.bare(text)
    else:
        with located(f"the quantity {quote(text)}"):
            found = scope.expression(text).named(text)
            if not found.terms:
                raise InputError("it names no quantity of the system, such as L(coil)")
    if unnamed.owners and not unnamed.took_owners:
        raise InputError(f"the quantity {text} takes no part, or names its own; drop --part")
    if at is not None and not unnamed.took_point:
        raise InputError(f"a point (--at R,Z) goes with {_fields()}, and only them")
    return found


def ask_all(quantities: str | Iterable[str], system: System) -> list[Question]:
    """The questions of several quantities, in order. A bare name stands for all that have it."""
    found: list[Question] = []
    for text in [quantities] if isinstance(quantities, str) else quantities:
        row = find_quantity(text)
        if not (row and row.rank):
            found.append(ask(text, system))
            continue
        row.check_defined(system)
        key, terms = key_of_quantity(text), listed_terms(row, system)
        found += [
            term
            for term in terms or listed_terms(row.of_circuits or row, system)
            if not (key in MUTUAL if len(set(term.where)) == 1 else "self" in key)
        ] or [ask(text, system)]
    return found


def is_expression(quantity: str | None) -> bool:
    """Whether it is more than the name of a quantity.

    >>> [is_expression(text) for text in ("mutual inductance", "Bz", "Bz(0, 0)", "energy-coenergy")]
    [False, False, True, True]
    """
    words = re.split(r"[-\s]+", str(quantity or "").strip())
    if find_quantity(str(quantity)) or find_definition(str(quantity)):
        return False
    is_a_difference = len(words) > 1 and all(map(find_quantity, words))
    return is_a_difference or not re.fullmatch(r"[\w\s-]*", str(quantity or ""))


def quantity_in_words(quantity: str) -> str:
    """A name with blanks for its underscores, and an expression as it is."""
    if is_expression(quantity):
        return quantity
    return quantity.replace("self_", "self-").replace("_", " ")


def listed_terms(quantity: PhysicalQuantity, system: System) -> list[Term]:
    """The values of a quantity that `solve` and `compare` list. `omissions` names the others."""
    count = len(system.circuits if quantity.owner == "circuits" else system)
    is_heat = quantity.of_bodies and not quantity.is_force
    if quantity.owner == "parts" and _is_all_circuits(system) and not is_heat:
        return []
    places = quantity.places(system)
    if quantity.rank == 2 and count > limits.MAX_FEM_PARTS:
        places = ((k, k) for k in quantity.members(system))
    if quantity.is_mutual and (outsiders := _off_the_matter(system)):
        places = ((k,) for k in outsiders)
    labels = quantity.labeller(system)
    if quantity.is_ohmic and system.frequency is None:
        places = (where for where in places if _has_resistance(system, quantity, where))
    terms = [Term(system, quantity, where, labels(where)) for where in places]
    if quantity.is_force and quantity.of_bodies and system.groups:
        names = Names(system)
        groups = range(names.circuits.stop, len(names.labels))
        terms += [Term(system, *names.place(quantity, [index])) for index in groups]
    return terms


def listed_forces(system: System) -> list[str]:
    """The names of the forces and torques that `solve` and `compare` list for a system."""
    if not system.is_posed:
        return ["axial_force", "radial_force"]
    if _off_the_matter(system):
        return [name for name, row in QUANTITIES.items() if row.is_mutual]
    return ["force_x", "force_y", "axial_force", "torque_x", "torque_y", "torque_z"]


def _off_the_matter(system: System) -> list[int]:
    """The parts that carry current off the axis of some matter, and so have no whole force."""
    return Misalignment(system, system.frequency).live_outsiders if system.is_posed else []


def omissions(system: System) -> list[str]:
    """The sentence that says what `listed_terms` leaves out, if anything."""
    if _is_all_circuits(system):
        return [
            f"With more than {_MAX_SINGLE_PARTS} parts, all of them in circuits, the parts' own "
            "inductances and forces are not listed. Ask for one with --quantity."
        ]
    if len(system) > limits.MAX_FEM_PARTS:
        return [
            f"With more than {limits.MAX_FEM_PARTS:,} parts, their mutual inductances are not "
            "listed. Ask for one with --quantity."
        ]
    return []


@dataclass
class _Unnamed:
    """The owners and the point of a quantity that is written without any."""

    owners: Sequence[str | int]
    point: Sequence[float] | None
    first: bool
    took_owners: bool = False
    took_point: bool = False


@dataclass(frozen=True)
class _Scope:
    """What the words of an expression mean."""

    system: System
    unnamed: _Unnamed
    parameters: Mapping[str, Constant]
    origin: float
    aliases: Mapping[str, str] = field(default_factory=dict)  # a definition's a and b
    circuits_first: bool = False
    is_dc: bool = False
    left_out: tuple[str, ...] = ()  # the bodies that air() has removed
    depth: int = 0

    @cached_property
    def names(self) -> Names:
        return Names(self.system)

    def bare(self, name: str) -> Question:
        """A quantity that is written without its arguments."""
        key, unnamed = key_of_quantity(name), self.unnamed
        scope = replace(self, circuits_first=True) if key.startswith("circuit_") else self
        defined = find_definition(key.removeprefix("circuit_"))
        row = QUANTITIES["inductance"] if defined else get_quantity(name)
        if row.owner == "point":
            unnamed.took_point = True
            if unnamed.point is None:
                raise InputError(
                    f"a point (--at R,Z) goes with {_fields()}; or write it as {row.symbol}(r, z)"
                )
            return scope.at(row, unnamed.point)
        if not row.rank:
            return scope.term(row, [])
        unnamed.took_owners = True
        is_mutual = _rank(defined) == 2 if defined else key in MUTUAL
        owners = unnamed.owners or scope.usual_owners(row, is_mutual, name)
        if not defined:
            return scope.term(row, owners, is_mutual)
        labels = [scope.names.labels[scope.index(each)] for each in owners]
        return scope.defined(defined, labels).named(f"{defined}({', '.join(labels)})")

    def usual_owners(self, row: PhysicalQuantity, is_mutual: bool, name: str) -> list[str]:
        row = (self.circuits_first and row.of_circuits) or row
        row.check_defined(self.system)
        start = len(self.system) * (row.owner == "circuits")
        members = [start + k for k in row.members(self.system)]
        if self.unnamed.first or (is_mutual and len(members) == 2):
            found = list(next(combinations(members, 1 + is_mutual), ()))
        else:
            found = [] if is_mutual else self.names.the_only(row)
        if not found:
            wanted = "needs two parts: --part A --part B" if is_mutual else "needs --part (part=)"
            raise InputError(
                f"say whose {name}: it {wanted}. There are {listing(self.names.names, 20)}"
            )
        return [self.names.labels[index] for index in found]

    def index(self, which: str | int, row: PhysicalQuantity | None = None) -> int:
        if which in self.left_out and self.names.find(str(which)) is None:
            raise InputError(f"air() leaves out the bodies, and so {quote(which)}")
        prefers_circuits = self.circuits_first or bool(row and row.owner == "circuits")
        index = self.names.index(which, prefers_circuits)
        others = {self.names.members(k) for k in self.names.matches(str(which))}
        if len(others) > 1 and not prefers_circuits:
            what = "circuit" if index in self.names.circuits else "part"
            warnings.warn(
                f"{quote(which)} names more than one part, circuit or group; the {what} is meant",
                Assumption,
                stacklevel=2,
            )
        return index

    def term(
        self, row: PhysicalQuantity, owners: Sequence[str | int], is_mutual: bool = False
    ) -> Term:
        indices = [self.index(each, row) for each in owners]
        if is_mutual and len(indices) != 2:
            raise InputError(f"a mutual {row.words} needs two parts, as in M(a, b) or --part twice")
        system = self.system.replace(frequency=0.0) if self.is_dc and row.needs_frequency else None
        row, where = self.names.place(row, indices)
        row.check_defined(system := system or self.system)
        if row.is_ohmic and system.frequency is None:
            self.check_wire(row, [k for index in indices for k in self.names.members(index)])
        for index in indices:
            label = quote(self.names.labels[index])
            if index < len(system) and not system[index].outlines:
                raise InputError(f"an applied field has no {row.words}, and {label} is one")
            if index < len(system) and not (system[index].turns or row.of_bodies):
                raise InputError(f"a body has no {row.words}, and {label} is one; name a winding")
        return Term(system, row, where)

    def check_wire(self, row: PhysicalQuantity, members: Sequence[int]) -> None:
        for k in members:
            if self.system[k].source.is_current and not self.system[k].conductivity:
                label = quote(self.names.labels[k])
                raise InputError(
                    f"the steady {row.words} needs a conductivity, and {label} has none"
                )

    def at(self, row: PhysicalQuantity, point: Sequence[float]) -> Term:
        if len(point) != 2 or not all(map(math.isfinite, point)) or point[0] < 0:
            raise InputError(f"a point is two finite lengths, r ≥ 0 and z, not {point!r}")
        return Term(self.system, row, (float(point[0]), float(point[1]) + self.origin))

    def defined(self, name: str, owners: Sequence[str]) -> Question:
        if len(owners) != (rank := _rank(name)):
            raise InputError(
                f"{name} takes {('one part', 'two parts')[rank - 1]}, not {len(owners)}"
            )
        definition = DEFINITIONS[name]
        text = (self.system.frequency and definition.alternating) or definition.steady
        aliases = dict(zip("ab", owners, strict=False))
        return replace(self, aliases=aliases, parameters={}).expression(text)

    def expression(self, text: str) -> Question:
        """Each quantity, and each number with a unit, becomes a variable of plain arithmetic."""
        if self.depth > _MAX_NESTING:
            raise InputError(f"it is nested more than {_MAX_NESTING} deep")
        inner, start, plain = replace(self, depth=self.depth + 1), 0, ""
        operands: dict[str, Question] = {}
        while token := _TOKEN.search(text, start):
            end, operand = inner.operand(token, text)
            plain += text[start : token.start()]
            if operand:
                operands[name := f"x{len(operands)}_"] = operand
            plain, start = plain + (f" {name} " if operand else text[token.start() : end]), end
        plain += text[start:]
        if len(_arguments(f"{plain})", 0)[1]) > 1:
            raise InputError("it must be one value; give --quantity once for each")
        arithmetic = _arithmetic(plain)
        for name in arithmetic.variables:
            operands[name] = operands.get(name) or self.variable(name)
        try:
            found = arithmetic(**{name: operands[name] for name in arithmetic.variables})
        except (TypeError, AttributeError):
            raise InputError("only arithmetic and functions can be applied to a quantity") from None
        if not isinstance(found, Question | float | complex):
            raise InputError("it must be one value")
        found = found if isinstance(found, Question) else Constant(found)
        limits.check_limit(len(found.terms), _MAX_TERMS, "terms")
        return found

    def operand(self, token: re.Match[str], text: str) -> tuple[int, Question | None]:
        """Where a token ends, with its arguments, and what it is if plain arithmetic lacks it."""
        word, unit = token["word"], token["unit"]
        if token["quoted"]:
            raise InputError(f"the name {token[0]} belongs in a quantity, as in L({token[0]})")
        if unit and units.is_exact(unit) and (si_unit := units.dimension(unit)):
            return token.end(), Constant(parse_quantity(token[0], si_unit), si_unit)
        if not word:
            return token.end("number"), None
        if not token["call"]:
            return token.end(), Constant(MU0, "H/m") if CONSTANTS.get(word) == MU0 else None
        if word not in (*SYMBOLS, *DEFINITIONS) and _is_a_function(word):
            return token.end(), None
        end, arguments = _arguments(text, token.end())
        return end, self.call(word, arguments)

    def call(self, word: str, arguments: Sequence[str]) -> Question:
        if word in _VARIANTS:
            return self.variant(word).expression(",".join(arguments))
        row, defined = find_quantity(word), find_definition(word)
        labels = [self.aliases.get(each) or _unquoted(each) for each in arguments]
        if defined:
            return self.defined(defined, labels)
        if not row:
            known = [*SYMBOLS, *DEFINITIONS, *_VARIANTS, *QUANTITIES, *FUNCTIONS]
            hint = suggest(word, known) or f"; there are {', '.join([*SYMBOLS, *DEFINITIONS])}"
            raise InputError(f"no quantity or function is called {quote(word)}{hint}")
        if row.owner != "point":
            return self.term(row, labels, key_of_quantity(word) in MUTUAL)
        return self.at(row, [self.length(each) for each in arguments])

    def variant(self, word: str) -> "_Scope":
        system = self.system
        if word == "dc":
            return replace(self, system=system.replace(frequency=None), is_dc=True)
        named = [replace(p, name=name) for p, name in zip(system, part_names(system), strict=True)]
        kept = [part for part in named if part.source.distribution != "none"]
        if not kept:
            raise InputError("air() leaves out the bodies, and there is nothing else")
        if len(kept) == len(system):
            return self
        return replace(self, system=system.replace(kept), left_out=self.names.labels)

    def length(self, text: str) -> float:
        found = self.expression(text)
        if not isinstance(found, Constant) or found.is_complex:
            raise InputError(f"a point's {quote(text)} must be a number or a parameter")
        if found.known_unit and not are_alike(found.known_unit, "m"):
            raise InputError(f"a point's {quote(text)} is in {found.unit}, and no length")
        return found.value

    def variable(self, name: str) -> Question:
        hertz = self.system.frequency
        known = dict(self.parameters)
        if hertz is not None:
            turning = Constant(2 * math.pi * hertz, "Hz")
            known = {"omega": turning, "ω": turning} | known | {"frequency": Constant(hertz, "Hz")}
        if name in known:
            return known[name]
        if name in ("frequency", "omega", "ω"):
            raise InputError(f"{name} needs a frequency: give --frequency")
        if self.names.matches(name) and name not in SYMBOLS:
            raise InputError(f"{quote(name)} is a part; ask for a quantity of it, as in L({name})")
        if name in SYMBOLS or name in DEFINITIONS or (len(name) > 1 and find_quantity(name)):
            return self.bare(name)
        hint = suggest(name, [*known, *SYMBOLS, *DEFINITIONS, *QUANTITIES])
        others = f"; the parameters are {listing(known, 20)}" * bool(known)
        raise InputError(f"{quote(name)} is no quantity or parameter{hint or others}")


@lru_cache(maxsize=256)
def _arithmetic(text: str) -> Expression:
    return Expression(text, label="its arithmetic")


@lru_cache(maxsize=256)
def _is_a_function(word: str) -> bool:
    """Whether plain arithmetic knows it, in any of the languages that it reads."""
    for arguments in ("", "x", "x, y", "x, y, z", "x, y, 1, 2"):
        with suppress(InputError):
            return bool(Expression(f"{word}({arguments})"))
    return False


def _arguments(text: str, start: int) -> tuple[int, list[str]]:
    """The end of the bracket that is open at `start`, and what its commas separate."""
    found, depth = [], 0
    for mark in re.compile(rf"{_QUOTED}|[(),]").finditer(text, start):
        if mark[0] in ",)" and not depth:
            found.append(text[start : mark.start()].strip())
            if mark[0] == ")":
                return mark.end(), found if any(found) else []
            start = mark.end()
        depth += {"(": 1, ")": -1}.get(mark[0], 0)
    raise InputError("a bracket or a quotation mark is not closed")


def _unquoted(text: str) -> str:
    return text[1:-1] if re.fullmatch(_QUOTED, text) else text


def _rank(defined: str) -> int:
    return 1 + bool(re.search(r"\bb\b", DEFINITIONS[defined].steady))


def _fields() -> str:
    return ", ".join(name for name, each in QUANTITIES.items() if each.owner == "point")


def _has_resistance(system: System, quantity: PhysicalQuantity, where: Where) -> bool:
    """Whether it is one part or circuit, all of whose wire is known."""
    members = list(system.circuits.values())[where[0]] if quantity.owner == "circuits" else where
    wires = (system[k].source.is_current and system[k].conductivity for k in members)
    return len(set(where)) == 1 and all(wires)


def _is_all_circuits(system: System) -> bool:
    return len(system) > _MAX_SINGLE_PARTS and all(part.circuit for part in system if part.turns)
