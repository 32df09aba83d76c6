"""Read a heading by its words, in any order and any style of joining them."""

import re
import unicodedata
from collections.abc import Mapping

from coils.files.text.titles import MAX_TITLE_LENGTH

_CAMEL_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W_]+|[#/%⌀]")
_MEANINGLESS = frozenset(("of", "the"))
_SAME_EVERYWHERE = {"/": "per"} | dict.fromkeys(("#", "no", "nr", "num", "count"), "number")


def words_of(name: str) -> tuple[str, ...]:
    """The words of a name, in lower case and in the singular.

    >>> words_of("# of Elements"), words_of("innerRadius_R1"), words_of("turns/layer")
    (('number', 'element'), ('inner', 'radius', 'r1'), ('turn', 'per', 'layer'))
    """
    spaced = _CAMEL_JOINT.sub(" ", unicodedata.normalize("NFKC", name[:MAX_TITLE_LENGTH]))
    # "I.D." is one word.
    found = _WORD.findall(re.sub(r"(?<=\b\w)\.(?=\w\b)", "", spaced.casefold()))
    return tuple(_SAME_EVERYWHERE.get(w) or _singular(w) for w in found if w not in _MEANINGLESS)


def _singular(word: str) -> str:
    plural = len(word) > 3 and word.endswith("s") and not word.endswith(("ss", "us", "is"))
    return word[:-1] if plural else word


class Glossary:
    """Meanings, each with its phrases between commas. A heading has a meaning if it holds the
    words of a phrase and nothing else but `fillers`, so that an unknown word is never overlooked.

    `synonyms` gives, for a word of the phrases, the others that may stand for it.

    >>> glossary = Glossary(
    ...     {"cells": "element", "size": "spacing, element size"},
    ...     synonyms={"element": "cell"},
    ...     fillers="number total mesh grid",
    ... )
    >>> [glossary.meaning(t) for t in ("# of elements", "Grid spacing", "cellSize", "cell quality")]
    ['cells', 'size', 'size', None]
    """

    def __init__(
        self,
        phrases: Mapping[str, str],
        *,
        synonyms: Mapping[str, str] | None = None,
        fillers: str = "",
    ) -> None:
        self._proper = {
            other: words_of(word)[0]
            for word, others in (synonyms or {}).items()
            for other in words_of_list(others)
        }
        self._fillers = frozenset(self._proper.get(w, w) for w in words_of_list(fillers))
        self._meanings = {
            self._words(phrase): meaning
            for meaning, listed in phrases.items()
            for phrase in listed.split(",")
        }

    def meaning(self, name: str) -> str | None:
        """What `name` means, without its unit. The phrase that uses most of its words wins."""
        if len(name) > MAX_TITLE_LENGTH:
            return None
        words = self._words(name)
        needed = words - self._fillers
        fitting = [phrase for phrase in self._meanings if needed <= phrase <= words]
        most = max(map(len, fitting), default=0)
        found = {self._meanings[phrase] for phrase in fitting if len(phrase) == most}
        return found.pop() if len(found) == 1 else None

    def knows(self, name: str, unit: str | None = None) -> bool:
        """The glossary as a `Vocabulary`, for finding a header and splitting off units."""
        return self.meaning(name) is not None

    def _words(self, name: str) -> frozenset[str]:
        return frozenset(self._proper.get(word, word) for word in words_of(name))


def words_of_list(words: str) -> list[str]:
    """As `words_of`, for a list of any length with spaces between."""
    return [word for listed in words.split() for word in words_of(listed)]
