"""Field values on an (r, z) tensor grid, written for ParaView."""

from collections.abc import Mapping
from os import PathLike

import numpy as np
from numpy.typing import ArrayLike


def write_field_vtu(
    path: str | PathLike[str], r: ArrayLike, z: ArrayLike, data: Mapping[str, ArrayLike]
) -> None:
    """Write values on a rectangular grid as a .vtu file for ParaView, with x = r and y = z.

    Args:
        path: The file to write.
        r: The radii of the grid's lines, in metres.
        z: Their axial positions, in metres.
        data: Arrays by name. Each has the shape (len(r), len(z)), or (2, len(r), len(z)) for the r
            and z components of a vector.

    Examples:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write_field_vtu(f"{folder}/a.vtu", [0, 1], [0, 1], {"A": [[0, 0], [1, 2]]})
    """
    import meshio

    radii, heights = np.meshgrid(np.asarray(r, float), np.asarray(z, float), indexing="ij")
    index = np.arange(radii.size).reshape(radii.shape)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1)

    def per_point(values: ArrayLike) -> np.ndarray:
        array = np.asarray(values, dtype=float)
        if array.shape == radii.shape:
            return array.ravel()
        if array.shape != (2, *radii.shape):
            raise ValueError(f"values of shape {array.shape} on a grid of shape {radii.shape}")
        return np.column_stack([*array.reshape(2, -1), np.zeros(radii.size)])

    meshio.Mesh(
        per_point([radii, heights]),
        [("quad", quads.reshape(-1, 4))],
        point_data={name: per_point(values) for name, values in data.items()},
    ).write(path, file_format="vtu")
