"""Match the words of a file of results to parts and to quantities."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

from coils import InputError
from coils.parsing import suggest
from coils.parsing.problems import listing, quote
from coils.parsing.titles import key_of

_TITLES = {
    "inductance": "inductance inductances inductancematrix mutualinductance selfinductance mutual "
    "self l m lij mij",
    "axial_force": "axialforce axialforces force forces forcez zforce verticalforce axial fz f",
    "radial_force": "radialforce radialforces forcer hoopforce radial fr",
    "energy": "energy storedenergy magneticenergy",
    "value": "value values result",
    "quantity": "quantity",
    "unit": "unit units",
    "part": "name names label labels part parts coil coils pair i j row col column index on to "
    "target a b name1 name2 part1 part2 parta partb coil1 coil2 coila coilb coili coilj",
    "source": "from source by",
}
_ROLES = {title: role for role, titles in _TITLES.items() for title in titles.split()}


def role_of(title: str) -> str | None:
    """The quantity that a title names, or its other purpose in a long table."""
    return _ROLES.get(key_of(title))


class Labels:
    """Finds parts by name: as written, then regardless of case and punctuation."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {unicodedata.normalize("NFC", name): i for i, name in enumerate(names)}
        self._loose = defaultdict(list)
        for index, name in enumerate(names):
            self._loose[key_of(name)].append(index)

    def find(self, label: str) -> int | None:
        index = self._exact.get(unicodedata.normalize("NFC", label))
        if index is None and label and len(near := self._loose.get(key_of(label), [])) == 1:
            # Without punctuation, "1.1" would be "11", and "PF-1" would be "PF1" as it should.
            return near[0] if any(map(str.isalpha, label)) else None
        return index

    def index(self, label: str) -> int:
        index = self.find(label)
        if index is None:
            known = f"; the parts are {listing(map(quote, self.names))}"
            raise InputError(
                f"no part is named {quote(label)}{suggest(label, self.names) or known}"
            )
        return index

    def is_position(self, label: str) -> bool:
        return (
            label.isascii() and label.isdigit() and len(label) < 9 and int(label) <= len(self.names)
        )

    def by_position(self, labels: Iterable[str]) -> "Labels | None":
        """Labels for a file that numbers the parts; None if it names them."""
        found = set(labels)
        if not all(map(self.is_position, found)) or any(map(str.isdigit, self.names)):
            return None
        count = len(self.names)
        if ("0" in found) == (str(count) in found):
            raise InputError("the parts may be numbered from 0 or from 1; use their names")
        first = 0 if "0" in found else 1
        return Labels([str(first + index) for index in range(count)])
