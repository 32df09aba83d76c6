"""Objects that show a picture of themselves in a notebook."""

from typing import ClassVar


class Pictured:
    """It is drawn by whichever installed package offers that, in the group "coils.pictures"."""

    _drawn_as: ClassVar[str] = "parts"

    def _repr_png_(self) -> bytes | None:
        from importlib.metadata import entry_points  # slow, and only a notebook asks

        for offered in entry_points(group="coils.pictures", name=self._drawn_as):
            return offered.load()(self, "png")
        return None


class PicturedField(Pictured):
    _drawn_as = "field"
