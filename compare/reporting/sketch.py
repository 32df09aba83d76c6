"""Parts drawn in the (r, z) plane."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from coils.polygons import as_shape
from compare.reporting.geometry import (
    Described,
    bounds_of,
    direction_of,
    extent,
    length_unit_of,
    outlines_of,
)
from compare.reporting.text import printable

# Okabe and Ito's colours, which stay apart under colour blindness.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
GROUPS = {"current ≥ 0": 0, "current < 0": 1, "magnet": 2, "conductor": 4, "iron": 7, "air": 5}
MAX_LABELS = 40
_MAX_DRAWN_TURNS = 200


def literal(text: str) -> str:
    """Text that Matplotlib will not read as mathematics."""
    return printable(text).replace("$", r"\$")


def draw_sketch(axes: Axes, parts: Sequence[Described]) -> None:
    radius, bottom, top = extent(parts)
    fields, parts = [x for x in parts if "flux_density" in x], _drawn(parts)
    axes.grid(False)
    margin = max(0.06 * (top - bottom), 0.15 * radius)
    axes.set(xlim=(0, 1.25 * radius), ylim=(bottom - margin, top + margin))
    unit, metres = length_unit_of(parts)
    axes.set(xlabel=f"r [{literal(unit)}]", ylabel=f"z [{literal(unit)}]")
    for label, index in GROUPS.items():
        if group := [part for part in parts if group_of(part) == label]:
            outline_parts(axes, group, PALETTE[index], fill=PALETTE[index] + "55")
            axes.plot([], [], "s", color=PALETTE[index], label=label)
    for field in fields:
        arrow = r"$\uparrow$" if field["flux_density"] >= 0 else r"$\downarrow$"
        label = f"applied field, {field['flux_density']:.4g} T"
        axes.plot([], [], marker=arrow, linestyle="", color=PALETTE[6], label=label)
    if len(parts) <= MAX_LABELS:
        _label(axes, parts, radius)
    for magnet in [part for part in parts if "magnetization" in part][:_MAX_DRAWN_TURNS]:
        _point_along(axes, magnet)
    for axis, count in (axes.xaxis, 4), (axes.yaxis, 7):
        low, high = np.array(axis.get_view_interval()) / metres
        ticks = MaxNLocator(count, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
        ticks = ticks[(low <= ticks) & (ticks <= high)]
        axis.set_ticks(
            ticks * metres, [f"{round(x, 12) + 0:.10g}".replace("-", "−") for x in ticks]
        )
    if top - bottom < 6 * radius:
        axes.set_aspect("equal")
    else:
        axes.set_title("r and z are not to the same scale")
    if fields or any(group_of(part) != "current ≥ 0" for part in parts):
        axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False, handlelength=1)


def outline_parts(axes: Axes, parts: Sequence[Described], colour: str, fill: str = "none") -> None:
    if not (parts := _drawn(parts)):
        return
    reach = _reach(axes)
    patches = [PathPatch(_path(part, reach)) for part in parts]
    outlines = PatchCollection(patches, edgecolor=colour, facecolor=fill, linewidth=1.2, zorder=3)
    axes.add_collection(outlines, autolim=False)
    loops = [(part["r_outer"], part["z_min"]) for part in parts if part["kind"] == "loop"]
    if loops:
        axes.plot(*np.transpose(loops), "o", color=colour, markersize=4, zorder=3)


def region_of(axes: Axes, parts: Sequence[Described]) -> Path:
    """All that the parts fill, for clipping."""
    return Path.make_compound_path(*(_path(part, _reach(axes)) for part in parts))


def _point_along(axes: Axes, magnet: Described) -> None:
    """An arrow along its magnetization."""
    shape = as_shape(outlines_of(magnet, np.inf)[0])
    middle = complex(*shape.representative_point().coords[0])
    inner, outer, low, high = bounds_of(magnet)
    direction = direction_of(magnet)
    half = (
        0.35
        * direction
        / abs(complex(direction.real / (outer - inner), direction.imag / (high - low)))
    )
    tail, head = ((x.real, x.imag) for x in (middle - half, middle + half))
    style = {"arrowstyle": "-|>", "color": PALETTE[6], "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", head, tail, arrowprops=style, zorder=4)


def _drawn(parts: Sequence[Described]) -> list[Described]:
    """An applied field has no outline."""
    return [part for part in parts if "flux_density" not in part]


def _label(axes: Axes, parts: Sequence[Described], radius: float) -> None:
    """To the right of each part, or with a leader from lower down where that place is taken."""
    bottom, top = axes.get_ylim()
    line, word = (top - bottom) / 28, max(radius, top - bottom) / 5
    taken: list[tuple[float, float]] = []
    for part in parts:
        _, right, low, high = bounds_of(part)
        middle = (max(low, bottom) + min(high, top)) / 2
        r, z = _outermost(part) if "rings" in part else (min(right, radius), middle)
        place = z
        while any(abs(r - a) < word and abs(place - b) < line for a, b in taken):
            place -= line / 2
        taken.append((r, place))
        is_beside = low < place < high or place == z
        leader = None if is_beside else {"arrowstyle": "-", "linewidth": 0.5, "relpos": (0, 0.5)}
        name, at = literal(part["name"][:40]), (r + radius / 50, place)
        axes.annotate(name, (r, z), at, va="center", fontsize="small", arrowprops=leader, zorder=4)


def group_of(part: Described) -> str:
    if part["kind"] == "body":
        return (
            "conductor" if "conductivity" in part else "iron" if "permeability" in part else "air"
        )
    if part["kind"] == "magnet":
        return "magnet"
    return "current < 0" if part["current"] * part["turns"] < 0 else "current ≥ 0"


def _outermost(part: Described) -> tuple[float, float]:
    points = np.array(outlines_of(part, np.inf)[0].traced()[0])
    outer = points[points[:, 0] == points[:, 0].max()]
    return outer[0, 0], outer[:, 1].mean()


def _reach(axes: Axes) -> float:
    """Beyond the view, where an endless body may end."""
    return 3 * float(np.abs([axes.get_xlim(), axes.get_ylim()]).max())


def _path(part: Described, reach: float) -> Path:
    if part["kind"] == "round-wire" and abs(part["turns"]) > _MAX_DRAWN_TURNS:
        part = part | {"kind": "thick"}
    if np.isfinite(bounds_of(part)).all():
        reach = np.inf
    rings = (ring for outline in outlines_of(part, reach) for ring in outline.traced(6))
    return Path.make_compound_path(*(Path([*ring, ring[0]], closed=True) for ring in rings))
