"""Resistance and inductance against frequency."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from compare.core.frequencies import CONVENTIONS
from compare.core.quantities import QUANTITIES
from compare.core.rows import KeyedRow
from compare.reporting.document import Axis, Figure, LinePlot, Series
from compare.reporting.rows import whose

_MAX_CURVES = 6


def frequency_figures(rows: Iterable[KeyedRow], sources: Mapping[str, str]) -> list[Figure]:
    """`impedance_figures` for the circuits' and parts' own impedances among the rows. `sources`
    gives, for each label in the legend, the key under which a row holds that value."""
    curves: dict[str, list[Any]] = {}
    owners = {name: each.owner for name, each in QUANTITIES.items() if each.is_impedance}
    own = [row for row in rows if row.quantity in owners and len(set(row.parts)) == 1]
    for row in sorted(own, key=lambda row: owners[row.quantity]):
        name = "circuit " * (owners[row.quantity] == "circuits") + whose(row)
        curves.setdefault(name, []).append((row.frequency, [row[key] for key in sources.values()]))
    return impedance_figures(curves, list(sources))


def impedance_figures(
    curves: Mapping[str, Sequence[tuple[float, Sequence[Any]]]], sources: Sequence[str]
) -> list[Figure]:
    """R and L against frequency, if there are several. A curve's points are (hertz, the impedance
    by each of one or two `sources`)."""
    resistances, inductances = [], []
    styles: Any = ("line", "points") if len(sources) > 1 else ("line+points",)
    for colour, name in enumerate(list(curves)[:_MAX_CURVES]):
        points = sorted((point for point in curves[name] if point[0]), key=lambda point: point[0])
        hertz = [f for f, _ in points]
        for k, (source, style) in enumerate(zip(sources, styles, strict=True)):
            label, ohms = ", ".join(filter(None, (name, source))), [z[k].real for _, z in points]
            henries = [z[k].imag / (2 * math.pi * f) for f, z in points]
            resistances.append(Series(label, hertz, ohms, style, colour))
            inductances.append(Series(label, hertz, henries, style, colour))
    if not any(len(series.x) > 1 for series in resistances):
        return []
    x = Axis("frequency", "Hz", log=True)
    panels = [
        LinePlot("Resistance", x, _spanning("R", "Ω", resistances), resistances),
        LinePlot("Inductance", x, _spanning("L", "H", inductances), inductances),
    ]
    return [Figure("frequency", panels, CONVENTIONS)]


def _spanning(label: str, unit: str, series: Sequence[Series]) -> Axis:
    values = [y for each in series for y in each.y if y and y > 0]
    return Axis(label, unit, log=bool(values) and max(values) > 10 * min(values))
