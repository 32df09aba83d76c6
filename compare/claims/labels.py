"""Match the words of a file of results to parts, to circuits and to quantities."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Self

from coils import InputError, System, part_names
from coils.files.text import suggest
from coils.files.text.problems import listing, quote
from coils.files.text.titles import key_of
from compare.claims.conditions import is_frequency
from compare.claims.headings import RESULTS, field_role_of, role_of

# A column of a numbered matrix: M[i][2], L(:,2), Z_i2.
_INDEXED = re.compile(r"([^\W\d_]+?)[\s_]*[\[({]?\s*[i:*][\s,_\])\[(]*(\d{1,6})\s*[\])}]?", re.I)
_WHOLE = re.compile(r"\+?\d{1,8}(?:\.\d{0,20})?(?:e[-+]?0?\d)?", re.I)


def indexed(title: str) -> tuple[str, str] | None:
    """The quantity and the number in the title of a matrix's column.

    >>> indexed("M[i][2]"), indexed("Z(:,10)"), indexed("Phi2")
    (('inductance', '2'), ('impedance', '10'), None)
    """
    found = _INDEXED.fullmatch(title)
    role = role_of(found[1]) if found else None
    return (role, found[2]) if found and role and role in RESULTS else None


def whole(label: str) -> str:
    """A row's number as digits, however it was printed.

    >>> whole("2.0e+00"), whole("2.5"), whole("F2")
    ('2', '2.5', 'F2')
    """
    is_whole = label.isascii() and _WHOLE.fullmatch(label) and float(label).is_integer()
    return str(int(float(label))) if is_whole else label


class Labels:
    """Finds parts, and after them circuits, by name: as written, then regardless of case and
    punctuation. A circuit's index follows those of all the parts."""

    def __init__(self, system: System, named: Iterable[tuple[str, int]]) -> None:
        self.system = system
        self._exact: dict[str, int] = {}
        self._loose = defaultdict(list)
        for name, index in named:
            if self._exact.setdefault(unicodedata.normalize("NFC", name), index) == index:
                self._loose[key_of(name)].append(index)
        self.names = list(self._exact)

    @classmethod
    def of(cls, system: System, *, circuits_only: bool = False) -> Self:
        names = (*part_names(system), *system.circuits)
        first = len(system) if circuits_only else 0
        return cls(system, ((names[index], index) for index in range(first, len(names))))

    @property
    def orders(self) -> list[list[int]]:
        """What a matrix may run over: all parts, those that carry current, or the circuits."""
        count = len(self.system)
        driven = [index for index, part in enumerate(self.system) if part.turns]
        circuits = [count + index for index in range(len(self.system.circuits))]
        return [order for order in (list(range(count)), driven, circuits) if order]

    @property
    def matrix_sizes(self) -> list[int]:
        return list(dict.fromkeys(map(len, self.orders)))

    def knows(self, name: str, unit: str | None) -> bool:
        """The vocabulary of a header."""
        is_title = role_of(name) or field_role_of(name) or indexed(name) or is_frequency(name, unit)
        return bool(is_title) or self.find(name) is not None or self.is_position(name)

    def find(self, label: str) -> int | None:
        index = self._exact.get(unicodedata.normalize("NFC", label))
        if index is None and label and len(near := self._loose.get(key_of(label), [])) == 1:
            # Without punctuation, "1.1" would be "11", and "PF-1" would be "PF1" as it should.
            return near[0] if any(map(str.isalpha, label)) else None
        return self._exact.get(whole(label)) if index is None else index

    def index(self, label: str) -> int:
        index = self.find(label)
        if index is None:
            known = f"; the parts are {listing(map(quote, self.names))}"
            raise InputError(
                f"no part is named {quote(label)}{suggest(label, self.names) or known}"
            )
        return index

    def is_position(self, label: str) -> bool:
        is_number = label.isascii() and label.isdigit() and len(label) < 9
        return is_number and int(label) <= len(self.system)

    def by_position(self, labels: Sequence[str]) -> "Labels | None":
        """Labels for a file that numbers the parts; None if it names them."""
        found = set(map(whole, labels))
        if not all(map(self.is_position, found)) or any(map(str.isdigit, self.names)):
            return None
        first, last = min(map(int, found)), max(map(int, found))
        for order in self.orders:
            # A shorter order is meant only if the file covers all of it.
            is_covered = len(found) == len(order) or order == self.orders[0]
            if (first == 0) != (last == len(order)) and last <= len(order) and is_covered:
                start = min(first, 1)
                return Labels(self.system, ((str(n), k) for n, k in enumerate(order, start)))
        raise InputError("the parts may be numbered from 0 or from 1; use their names")
