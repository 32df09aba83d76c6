"""A quantity against a varied parameter: the figure and the table that validate a formula."""

import cmath
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from compare.core.cases import Variation
from compare.core.quantities import QUANTITIES
from compare.core.rows import KeyedRow, Row
from compare.core.verdicts import Interval, Scalar
from compare.reporting.document import (
    NO_DIGIT,
    Axis,
    Cell,
    Column,
    Figure,
    LinePlot,
    Number,
    Section,
    Series,
    Table,
)
from compare.reporting.rows import what, whose
from compare.reporting.text import justified

_MOST_FIGURES, _MOST_CURVES = 4, 12
_PREFIXES = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
_PREFIXED_UNITS = ("H", "N", "T", "Ω", "W", "J", "Wb", "V", "A", "A/m", "N·m", "N/m", "N/A")
_ERROR_UNITS = {1e-2: "%", 1e-6: "ppm", 1e-9: "10⁻⁹", 1e-12: "10⁻¹²"}
_LINEAR_UP_TO = 30  # tolerances; a larger error would hide the band on a linear scale
_KEY_SYMBOLS = {
    "frequency": "f", "current": "I", "turns": "N", "shift_x": "Δx", "shift_y": "Δy",
    "shift_z": "Δz", "tilt": "θ", "permeability": "μ_r", "conductivity": "σ",
    "magnetization": "M", "r_inner": "r_i", "r_outer": "r_o", "radius": "r",
}  # fmt: skip
# Those that an expression has no letter for.
_QUANTITY_SYMBOLS = {
    "secant_inductance": "L", "incremental_inductance": "L_d", "flux_linkage": "λ", "flux": "Φ",
    "pair_axial_force": "F_z", "energy": "W", "coenergy": "W_c", "moment": "m", "loss": "P",
    "winding_loss": "P", "eddy_loss": "P", "core_loss": "P",
}  # fmt: skip

_LETTERS = {
    "L": ("inductance", "L"), "M": ("mutual inductance", "M"), "Z": ("impedance", "Z"),
    "R": ("resistance", "R"), "X": ("reactance", "X"), "Fz": ("axial force", "F_z"),
    "Fr": ("radial force", "F_r"), "k": ("coupling", "k"), "Q": ("quality factor", "Q"),
    "dZ": ("change of impedance", "ΔZ"), "dL": ("change of inductance", "ΔL"),
    "Fx": ("lateral force", "F_x"), "Fy": ("lateral force", "F_y"),
    "Tx": ("torque", "T_x"), "Ty": ("torque", "T_y"), "Tz": ("torque", "T_z"),
}  # fmt: skip
_PLAIN_EXPRESSION = re.compile(r"(\w+)\(([\w, ]*)\)")
_ACTING = ("F", "T")  # forces and torques are on one part, and from another
_OF_FAMILIES = {"self_inductance": "inductance", "mutual_inductance": "M()"}
_SIDES = {"Re": "real part", "Im": "imaginary part"}


class CurvePoint(NamedTuple):
    """One case of one quantity, in SI units. The numbers may be complex, or NaN for a gap."""

    parameters: Mapping[str, float]
    quantity: str  # a name in `QUANTITIES`, or an expression
    owner: str  # the parts or circuits that have it, if they need naming
    unit: str
    value: Scalar  # the reference
    half_width: Scalar  # of its trusted interval
    formula: Scalar | None = None  # None where nothing is judged
    tol: float = 0.0  # relative
    size: Scalar = 0.0  # that the tolerance is relative to, where that is not the value's own
    verdict: str = ""


def solved_point(row: Any) -> CurvePoint:
    """Of a value with its error, as `solve` gives it."""
    error = row.error if row.real_error is None else complex(row.real_error, row.error)
    return CurvePoint(row.parameters, row.quantity, _owner(row), row.unit, row.value, error)


def compared_point(row: Row, tol: float, force_tol: float) -> CurvePoint:
    """Of a row of a cross-check."""
    sizes = abs(row.fem.real), abs(row.fem.imag)
    allowed = row.tolerance.real, row.tolerance.imag
    # A force has the wider tolerance, and so has an expression that holds one.
    quantity = QUANTITIES.get(row.quantity)
    is_wider = force_tol and math.isclose(allowed[0], force_tol * sizes[0], rel_tol=0.1)
    tol = force_tol if (quantity.is_force if quantity else is_wider) else tol
    size = row.tolerance / tol if tol and cmath.isfinite(row.tolerance) else 0.0
    numbers = row.fem, (row.upper - row.lower) / 2, row.analytic, tol, size
    return CurvePoint(row.parameters, row.quantity, _owner(row), row.unit, *numbers, row.verdict)


def judged_point(
    parameters: Mapping[str, float],
    quantity: str,
    unit: str,
    value: Scalar,
    reference: Interval,
    tol: float,
    verdict: str,
) -> CurvePoint:
    """Of somebody's `value`, judged against the `reference`."""
    numbers = reference.value, reference.half_width, value, tol, reference.floor
    return CurvePoint(parameters, quantity, "", unit, *numbers, verdict)


def curve_sections(
    varied: Sequence[Variation],
    points: Iterable[CurvePoint],
    reference: str = "FEM",
    formula: str = "formula",
) -> list[Section]:
    """A figure and its table for each of the first few quantities; nothing if nothing is varied.

    The name with the most values is on the x axis, and the others make a family of curves.
    """
    if not varied:
        return []
    across = max(reversed(varied), key=lambda each: len(set(each.values)))
    others = [each for each in varied if each is not across and len(set(each.values)) > 1]
    groups = _grouped(list(points))
    figures, tables = [], []
    for number, ((_, side), group) in enumerate(list(groups.items())[:_MOST_FIGURES], 1):
        key = "curves" + f"-{number}" * (number > 1)
        curves = _Curves(group, side, across, others, reference, formula)
        figures.append(curves.figure(key))
        tables.append(curves.table(key))
    if len(groups) > _MOST_FIGURES:
        figures[
            -1
        ].caption += (
            f" These are {_MOST_FIGURES} of {len(groups)} quantities; --quantity chooses others."
        )
    return [Section("Curves", (), tables, figures)] if figures else []


def _owner(row: KeyedRow) -> str:
    return whose(row) if row.quantity in QUANTITIES and whose(row) != "all" else ""


def _grouped(points: Sequence[CurvePoint]) -> dict[tuple[str, str], list[CurvePoint]]:
    """Real points by (quantity, "Re", "Im" or ""). Those that are constant come last."""
    complex_ones = {each.quantity for each in points if isinstance(each.value, complex)}
    groups: dict[tuple[str, str], list[CurvePoint]] = {}
    for point in points:
        sides = {"Re": "real", "Im": "imag"} if point.quantity in complex_ones else {"": "real"}
        for side, part in sides.items():
            numbers = {
                name: getattr(x, part) if isinstance(x, complex) else x
                for name in ("value", "half_width", "formula", "size")
                for x in [getattr(point, name)]
            }
            if part == "imag":  # of a real number
                numbers |= {
                    name: 0.0 * x
                    for name in ("value", "formula")
                    if isinstance(x := getattr(point, name), float)
                }
            groups.setdefault((point.quantity, side), []).append(point._replace(**numbers))
    drawable = [each for each in groups.items() if any(math.isfinite(x.value) for x in each[1])]
    return dict(sorted(drawable, key=lambda each: not _changes(each[1])))


def _changes(points: Sequence[CurvePoint]) -> bool:
    known = [each for each in points if math.isfinite(each.value)]
    first = {each.owner: each for each in reversed(known)}
    return any(
        abs(each.value - first[each.owner].value) > each.half_width + first[each.owner].half_width
        for each in known
    )


class _Curves:
    """The real points of one quantity, as a curve for each owner and each of the other cases."""

    def __init__(
        self,
        points: Sequence[CurvePoint],
        side: str,
        across: Variation,
        others: Sequence[Variation],
        reference: str,
        formula: str,
    ) -> None:
        self.across, self.others, self.reference, self.formula = across, others, reference, formula
        known = [each for each in points if math.isfinite(each.value)]
        self.owners = list(dict.fromkeys(each.owner for each in known))
        self.is_judged = any(each.formula is not None for each in known)
        self.tol = min((each.tol for each in known if each.tol), default=0.0)
        curves: dict[tuple[Any, ...], list[CurvePoint]] = {}
        for point in points:
            if point.owner in self.owners:
                case = (point.parameters[each.name] for each in others)
                curves.setdefault((point.owner, *case), []).append(point)
        self.curves = [sorted(each, key=self._x) for each in curves.values()]
        sizes = [abs(each.value) for each in known]
        is_log = min(each.value for each in known) > 0 and max(sizes) > 100 * min(sizes)
        unit, self.scale = _prefixed(known[0].unit, 0 if is_log else max(sizes))
        owner = self.owners[0] if len(self.owners) == 1 else ""
        self.y = _value_axis(known[0].quantity, owner, side, unit, is_log)

    def figure(self, key: str) -> Figure:
        values, errors = [], []
        shown = self.curves[:_MOST_CURVES]
        found = filter(math.isfinite, (abs(_error(each)) for curve in shown for each in curve))
        largest = max([self.tol, *found])
        step = next((x for x in _ERROR_UNITS if largest >= x / 10), min(_ERROR_UNITS))
        for look, curve in enumerate(shown):
            x, name = self._with_gaps(curve), self._name(curve[0])
            xs = list(x)

            def along(number: Any, scale: float, x: Any = x) -> list[float | None]:
                return [
                    None if each is None else _finite(number(each) / scale) for each in x.values()
                ]

            ys, widths = along(_value, self.scale), along(_half_width, self.scale)
            if not self.is_judged:
                values.append(Series(name or self.reference, xs, ys, "line+points", look, widths))
                continue
            formula = along(_formula, self.scale)
            values.append(Series(name or self.formula, xs, formula, "line", look))
            values.append(Series(name or self.reference, xs, ys, "points", look, widths))
            doubts = along(_resolution, step)
            errors.append(Series("", xs, along(_error, step), "line+points", look, doubts))
        across = _parameter_axis(self.across)
        panels = [LinePlot("", across, self.y, values)]
        if self.is_judged:
            is_family = any(self._name(curve[0]) for curve in shown)
            panels[0].legend_title = f"lines: {self.formula}; markers: {self.reference}" * is_family
            near = self.tol / step if largest > _LINEAR_UP_TO * self.tol else 0
            axis = Axis("error", _ERROR_UNITS[step])
            panels.append(LinePlot("", across, axis, errors, (), near, self.tol / step))
        return Figure(key, panels, self._caption(), stacked=True)

    def table(self, key: str) -> Table:
        names = [*self.others, self.across]
        columns = [Column("of")] * (len(self.owners) > 1)
        columns += [Column(_greek(x.name) or x.name, x.shown_unit, 12) for x in names]
        unit = self.y.unit or ""
        columns += [Column(self.formula, unit)] * self.is_judged
        columns += [Column(self.reference, unit), Column("±", unit)]
        columns += [Column("error", "relative"), Column("verdict")] * self.is_judged
        rows = [
            [
                *[each.owner] * (len(self.owners) > 1),
                *(name.shown(each.parameters[name.name]) for name in names),
                *self._cells(each),
            ]
            for curve in self.curves
            for each in curve
        ]
        return Table(key, self._title(), columns, rows, terminal=False)

    def _cells(self, point: CurvePoint) -> Iterator[Cell]:
        width = point.half_width / self.scale
        if self.is_judged:
            # Beyond the reference's last digit, nothing has confirmed the formula's.
            yield _earned(_formula(point) / self.scale, width)
        yield _earned(point.value / self.scale, width)
        yield Number(width, 2) if math.isfinite(width) else None
        if self.is_judged:
            error = _earned(_error(point), _resolution(point))
            yield error and Number(error.value, min(error.digits, 3))
            yield point.verdict.replace("_", " ")

    def _x(self, point: CurvePoint) -> float:
        return self.across.shown(point.parameters[self.across.name])

    def _with_gaps(self, curve: Sequence[CurvePoint]) -> dict[float, CurvePoint | None]:
        """By x, with None for a case that has no row, so that no line is drawn across it."""
        places = dict.fromkeys(sorted(map(self.across.shown, self.across.values)))
        return places | {self._x(each): each for each in curve}

    def _name(self, point: CurvePoint) -> str:
        case = [
            f"{_greek(each.name) or each.name} = {each.shown(point.parameters[each.name]):.6g} "
            f"{each.shown_unit}".rstrip()
            for each in self.others
        ]
        return ", ".join([point.owner] * (len(self.owners) > 1) + case)

    def _title(self) -> str:
        return f"{self.y.label or self.y.symbol} against {self.across.name}"

    def _caption(self) -> str:
        text = f"The figure shows {self._title()}. Intervals are bars, often too short to see."
        if self.is_judged:
            text += (
                f" Lines join the values of the {self.formula}. Below is its error, "
                f"({self.formula} − {self.reference})/{self.reference}, with the tolerance of "
                f"±{self.tol:.3g} shaded."
            )
            if any(each.value == 0 for curve in self.curves for each in curve):
                text += " Where the value is zero, the error is relative to the system's scale."
        if len(self.curves) > _MOST_CURVES:
            text += f" These are {_MOST_CURVES} of {len(self.curves)} curves; the table has all."
        return text


def _value(point: CurvePoint) -> float:
    return point.value


def _half_width(point: CurvePoint) -> float:
    return point.half_width


def _formula(point: CurvePoint) -> float:
    return math.nan if point.formula is None else point.formula


def _size(point: CurvePoint) -> float:
    """With the value's sign, so that a positive error is a formula that is too large in size."""
    size = point.size if point.size > 1.1 * abs(point.value) else abs(point.value)
    return (-size if point.value < 0 else size) or math.nan


def _error(point: CurvePoint) -> float:
    return (_formula(point) - point.value) / _size(point)


def _resolution(point: CurvePoint) -> float:
    return point.half_width / abs(_size(point))


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _earned(value: float, error: float) -> Number | None:
    """Down to the first digit that `error` makes uncertain, which may leave none."""
    if not math.isfinite(value):
        return None
    if 0 < error < math.inf and abs(value) < 10 ** math.floor(math.log10(error)) / 2:
        return Number(value, NO_DIGIT)
    return justified(value, error)


def _prefixed(unit: str, size: float) -> tuple[str, float]:
    """The multiple of a unit in which `size` is from 1 to 1000, and what that is in SI."""
    power = 3 * math.floor(math.log10(size) / 3) if size else 0
    if unit not in _PREFIXED_UNITS or power not in _PREFIXES:
        return unit, 1.0
    return _PREFIXES[power] + unit, float(f"1e{power}")


def _value_axis(name: str, owner: str, side: str, unit: str, is_log: bool) -> Axis:
    """With a symbol such as "F_z". Any expression but a plain one is its own symbol."""
    name = _OF_FAMILIES.get(name, name)
    if (plain := _PLAIN_EXPRESSION.fullmatch(name)) and plain[1] in _LETTERS:
        words, symbol = _LETTERS[plain[1]]
        owner = " and ".join(each.strip() for each in plain[2].split(","))
        owner = owner.replace(" and ", " from " if symbol.startswith(_ACTING) else " and ")
    elif name in QUANTITIES:
        bare = name.removeprefix("circuit_")
        words, letters = what(name), QUANTITIES[bare].symbol
        symbol = _QUANTITY_SYMBOLS.get(bare, "_".join(letters) * (len(letters) <= 2))
        words = "" if len(words) <= 2 else words
    else:
        return Axis(f"{side} {name}" if side else name, unit, is_log)
    whose = words and owner and f"{'on' if symbol.startswith(_ACTING) else 'of'} {owner}"
    label = " ".join(filter(None, (words, whose)))
    return Axis(", ".join(filter(None, (label, _SIDES.get(side)))), unit, is_log, symbol)


def _parameter_axis(varied: Variation) -> Axis:
    unit = None if varied.unit is None and not varied.shown_unit else varied.shown_unit
    if letter := _greek(varied.name):
        return Axis("", unit, varied.is_log, letter)
    owner, _, key = varied.name.rpartition(".")
    if key not in _KEY_SYMBOLS:
        return Axis(varied.name, unit, varied.is_log)
    words = "shift" if key.startswith("shift") else key
    return Axis(f"{words} of {owner}" if owner else words, unit, varied.is_log, _KEY_SYMBOLS[key])


def _greek(name: str) -> str:
    """The letter that a name such as "alpha" spells, or ""."""
    with suppress(KeyError):
        if name.islower() and name.isalpha():
            return unicodedata.lookup(f"greek small letter {name.replace('lambda', 'lamda')}")
    return ""
