"""Objects that show a picture of themselves in a notebook."""

from importlib import import_module
from typing import ClassVar


class Pictured:
    """The drawing code lies above these packages, so it is imported only when a notebook asks."""

    _drawn_by: ClassVar[str] = "parts_picture"

    def _repr_png_(self) -> bytes:
        return getattr(import_module("compare.reporting.pictures"), self._drawn_by)(self, "png")


class PicturedField(Pictured):
    _drawn_by = "solution_picture"
