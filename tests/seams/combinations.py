"""Systems in which two features meet: part × neighbour × contact × mode.

The parts are made from `coils.Part` by their fields, so a new kind joins by itself. A new field
joins with the value 0.3, unless `VARIANTS` gives it better ones or `LEFT_ALONE` names it.
"""

import dataclasses
import itertools
from contextlib import suppress
from typing import Literal, NamedTuple, get_args, get_origin

import numpy as np

from coils import MU0, BHCurve, Body, Coil, InputError, Magnet, Outline, Part, System

MODES = ("steady", "saturated", "alternating")
CONTACTS = ("apart", "face", "side", "edge", "corner")
FREQUENCY = 50.0
# Iron this weak brings a force within 1e-4 of its limit when the gap is 1e-7.
PERMEABILITY = 5.0
_H = np.append(0, np.geomspace(5, 5e3, 16))
CURVE = BHCurve(_H, MU0 * _H * (1 + (PERMEABILITY - 1) / np.hypot(1, _H / 60)))
# A skin depth of 0.35 m.
CONDUCTIVITY = 4e4

SECTIONS = {
    "rectangle": Outline.rectangle(0.8, 1.2, 0, 0.4),
    "cylinder": Outline.rectangle(0.8, 0.8, 0, 0.4),
    "annulus": Outline.rectangle(0.8, 1.2, 0, 0),
    "circle": Outline.rectangle(0.8, 0.8, 0, 0),
    "polygon": Outline.polygon([(0.8, 0), (1.2, 0), (1.1, 0.3, 60), (0.8, 0.4)]),
}
# For the fields that a part must have, and those that set its strength: some 200 ampere-turns.
USUAL = {"radius": 1.0, "wire_radius": 0.2, "magnetization": 400.0, "flux_density": 1e-4}
STRENGTH = {"current": 200.0}
# Each gives one more part, of every class and section that takes its fields.
VARIANTS = [
    {},
    {"permeability": 3.0},
    {"conductivity": CONDUCTIVITY},
    {"permeability": 3.0, "conductivity": CONDUCTIVITY},
    {"permeability": 3.0, "loss_tangent": 0.5},
    {"angle": 30.0},
    {"angle": 30.0, "permeability": 3.0},
    {"turns": 64, "current": 3.0, "wire_radius": 0.02, "strands": 1, "conductivity": 1e7},
]
# Poses have their own survey, in test_poses.py.
LEFT_ALONE = {"phase", "z", "pitch", "shift_x", "shift_y", "tilt", "tilt_towards"}

# What the part lies on, from its bounds.
NEIGHBOURS = {
    "iron": lambda *bounds: Body(*bounds, PERMEABILITY),
    "magnet": lambda *bounds: Magnet(*bounds, 300, angle=50),
    "conductor": lambda *bounds: Body(*bounds, conductivity=CONDUCTIVITY),
}
# The modes in which each of those does anything.
_ACTS_IN = {"iron": MODES, "magnet": MODES[:2], "conductor": MODES[2:]}
DRIVER = Coil(0.7, 1.3, 0.9, 1.2, 10, 30.0, name="driver")


class Combination(NamedTuple):
    label: str
    neighbour: str
    contact: str
    mode: str

    def __str__(self):
        return "-".join(self)

    @property
    def part(self):
        return PARTS[self.label]

    def system(self, gap=0.0):
        """The part, its neighbour and a coil, with the contact opened by `gap`."""
        part, others = dataclasses.replace(self.part, name="part"), [DRIVER]
        if not part.outlines:  # a source that has no place acts on iron, which makes the contact
            part, others = Body(*SECTIONS["rectangle"].bounds, 3.0, name="iron"), [DRIVER, part]
        neighbour = NEIGHBOURS[self.neighbour](*_beside(part, self.contact, gap))
        parts = [part, dataclasses.replace(neighbour, name="neighbour"), *others]
        if self.mode == "saturated":
            parts = [_saturable(each) for each in parts]
            if not any(each.material.curve for each in parts):
                parts.append(Body(0, 0.5, 0.8, 1.4, CURVE, name="core"))
        return System(parts, frequency=FREQUENCY if self.mode == "alternating" else None)


def _beside(part, contact, gap):
    inner, outer, low, high = part.r_inner, part.r_outer, part.z_min, part.z_max
    return {
        "apart": (inner - 0.3, outer + 0.3, low - 0.6, low - 0.2),
        "face": (inner - 0.3, outer + 0.4, low - 0.4, low - gap),
        "side": (inner - 0.4, inner - gap, low - 0.4, high + 0.2),
        "edge": (inner - 0.3, (inner + outer) / 2, low - 0.4, low - gap),
        "corner": (outer, outer + 0.4, low - 0.4, low - gap),
    }[contact]


def _saturable(part):
    if part.material.is_magnetic:
        with suppress(InputError):
            return dataclasses.replace(part, permeability=CURVE)
    return part


def _parts():
    """By a label. Those that the solvers cannot tell apart count once."""
    found = {}
    for cls in get_args(Part):
        fields = {field.name: field for field in dataclasses.fields(cls)}
        for section, choice, variant in itertools.product(
            _sections(fields), _choices(fields), _variants(fields)
        ):
            needed = [name for name, each in fields.items() if each.default is dataclasses.MISSING]
            values = {name: USUAL.get(name, 0.3) for name in needed} | section
            values |= {name: value for name, value in STRENGTH.items() if name in fields}
            with suppress(InputError):
                part = cls(**values | choice | variant)
                shape = part.outlines, part.is_posed and tuple(part.pose.values())
                key = cls, shape, part.source if part.kind not in ("sheet", "loop") else None
                words = [part.kind, *["polygon"] * ("outline" in section), *choice.values()]
                label = "+".join(dict.fromkeys([*words, *variant]))
                found.setdefault((key, part.material), (label, part))
    return dict(found.values())


def _sections(fields):
    names = ("r_inner", "r_outer", "z_min", "z_max")
    if not set(names) <= set(fields):
        return [{}]
    return [
        dict(zip(names, outline.bounds, strict=True))
        | ({} if outline.is_rectangle else {"outline": outline})
        for outline in SECTIONS.values()
    ]


def _choices(fields):
    """Every value of the fields that have a list of them."""
    listed = {name: each.type for name, each in fields.items() if get_origin(each.type) is Literal}
    return [{}, *({name: word} for name, kind in listed.items() for word in get_args(kind)[1:])]


def _variants(fields):
    known = LEFT_ALONE.union(STRENGTH, *VARIANTS)
    new = [name for name, each in fields.items() if isinstance(each.default, float)]
    variants = [*VARIANTS, *({name: 0.3} for name in new if name not in known)]
    return [variant for variant in variants if set(variant) <= set(fields)]


PARTS = _parts()


def every_combination():
    """But for a part that does nothing, or is the same as a plainer one, in a mode."""
    found, seen = [], set()
    for mode, (label, part) in itertools.product(MODES, PARTS.items()):
        frequency, material = FREQUENCY * (mode == "alternating"), part.material
        has_field = bool(part.phasor if frequency else part.current) or not part.outlines
        is_lossy = material.is_lossy_at(frequency)
        spread = part.source.falls_with_radius, part.source.is_current, part.source.direction
        key = part.outlines, part.is_posed, has_field and spread, material.is_magnetic
        key = mode, key, is_lossy and material
        if (has_field or material.is_magnetic or is_lossy) and key not in seen:
            seen.add(key)
            found += [
                Combination(label, neighbour, contact, mode)
                for neighbour, contact in itertools.product(NEIGHBOURS, CONTACTS)
                if mode in _ACTS_IN[neighbour]
            ]
    return found


def covering_set():
    """Few combinations that still hold every kind × contact × mode, every material × contact ×
    mode, every neighbour × contact × mode, every kind × neighbour, and every part × contact."""
    candidates = {each: _meetings(each) for each in every_combination()}
    wanted, chosen = set().union(*candidates.values()), []
    while wanted:
        chosen.append(max(candidates, key=lambda each: len(candidates[each] & wanted)))
        wanted -= candidates[chosen[-1]]
    return sorted(chosen)


def _meetings(combination):
    label, neighbour, contact, mode = combination
    part = combination.part
    material = part.material.is_magnetic, bool(part.current), part.is_posed
    material += (mode == "alternating" and part.material.is_lossy_at(FREQUENCY),)
    return {
        label,
        (label, contact),
        (part.kind, neighbour),
        *((each, contact, mode) for each in (part.kind, material, neighbour)),
    }
