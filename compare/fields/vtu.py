"""The field of both methods, for ParaView."""

from pathlib import Path

import numpy as np

import meshes
from compare.fields.sampling import FieldSample
from compare.reporting.files import OutputFolder


def write_vtu(plane: FieldSample, folder: Path) -> None:
    """Write field.vtu from what `sample_plane` returned. A complex field becomes two."""
    r, z = np.unique(plane.r), np.unique(plane.z)
    shape = (len(r), len(z))
    data = {"B_difference": plane.difference.reshape(shape)} if plane.formula else {}
    for side, values in (("formula", plane.formula), ("fem", plane.fem)):
        for scalar in (name for name in ("flux", "J") if name in values):
            data[f"{scalar}_{side}"] = values[scalar].reshape(shape)
        for vector in (name for name in "BH" if f"{name}r" in values):
            components = [values[f"{vector}r"], values[f"{vector}z"]]
            data[f"{vector}_{side}"] = np.reshape(components, (2, *shape))
    for name in [name for name, values in data.items() if np.iscomplexobj(values)]:
        phasor = data.pop(name)
        data |= {f"{name}_real": phasor.real, f"{name}_imag": phasor.imag}
    with OutputFolder(folder).staging() as stage:
        meshes.write_field_vtu(stage / "field.vtu", r, z, data)
