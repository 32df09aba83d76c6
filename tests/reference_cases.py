"""The reference cases in data/, by name, with their parts built."""

import json
from pathlib import Path

import numpy as np

from coils import MU0, BHCurve, Body, Coil, Magnet


def soft_curve(saturation, knee, points=600):
    """B = μ0·H + Js·H/√(H² + H0²), tabulated finely enough to stand for the formula."""
    h = knee * np.sinh(np.linspace(0, 14, points))
    return BHCurve(h, MU0 * h + saturation * h / np.hypot(h, knee))


def build(entry):
    fields = {key: float(value) if "inf" in str(value) else value for key, value in entry.items()}
    if "soft" in fields:
        fields["permeability"] = soft_curve(*fields.pop("soft"))
    if "ball" in fields:
        z, radius = fields.pop("ball")
        return Body.sphere(radius, z, **fields)
    kind = Coil if "turns" in fields else Magnet if "magnetization" in fields else Body
    return kind.polygon(**fields) if "points" in fields else kind(**fields)


def _cases(name, key="{name}"):
    cases = json.loads((Path(__file__).parent / "data" / name).read_text("utf-8"))
    return {
        key.format(**case): case | {"parts": [build(p) for p in case["parts"]]} for case in cases
    }


IRON, EDDY, LOSSY = _cases("iron.json"), _cases("eddy.json"), _cases("lossy.json")
WINDINGS = _cases("windings.json", key="{name}, at {frequency:g} Hz")
MISALIGNED = _cases("misaligned.json")
