"""From a path to bytes, and from bytes to text."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise

from coils import limits
from coils.errors import InputError
from coils.files.text.problems import Problems

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# A UTF-8 file that was then edited in a Windows program.
_MIXED = "a mix of UTF-8 and cp1252"
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_LATIN_PAGES = ("cp1252", _MIXED, "cp1250")
_OTHER_PAGES = ("cp1251", "cp1253", "cp932", "cp949", "gbk", "cp950", "cp1255", "cp1256", "cp874")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f]")
_CODE_FENCE = re.compile(r"^```\w*$", re.M)
_ODD_SIGN = re.compile("[¡-©«-¯±³´¶-¹»-¿ƒ†‡ˆ‰‹›˜™‚„]")
_SAMPLE_BYTES = 20_000
_watcher: ContextVar[Callable[[str], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def watching_reads(watcher: Callable[[str], None]) -> Iterator[None]:
    """Tell `watcher` the path of each file before it is read. It may refuse with an InputError."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def read_bytes(path: str, limit: int = limits.MAX_FILE_BYTES) -> bytes:
    """The content of a file or a pipe, without ever holding more than the limit."""
    data = read_start(path, limit)
    check_size(len(data), limit, "the file")
    return data


def read_start(path: str, limit: int = limits.MAX_FILE_BYTES) -> bytes:
    """Up to one byte more than the limit."""
    if watcher := _watcher.get():
        watcher(path)
    try:
        with open(path, "rb") as stream:
            return stream.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None


def check_size(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(f"{what} is too large; the limit is {limit // 2**20} MiB")


def decode(data: bytes, source: str, problems: Problems) -> str:
    """Text with plain line feeds. A guessed code page gets a notice."""
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"byte {error.start:,} is not valid {encoding.upper()}; save the file again"
            ) from None
        encoding = _code_page(data)
        text = _decode_as(data, encoding)
        problems.notice(
            source, f"not UTF-8, so read as {encoding}; if a name looks wrong, save it as UTF-8"
        )
    # DOS programs end a file with Ctrl-Z, and some writers pad it with NUL.
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    for ending in ("\r\r\n", "\r\n", "\r", "\x0b", "\x0c"):
        text = text.replace(ending, "\n")
    if "\n" not in text:
        text = re.sub("[\x85\u2028\u2029]", "\n", text)
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"line {line} has the control character {control[0]!r}, so this is not a text file; "
            "remove it, or save the table as CSV or xlsx"
        )
    return _CODE_FENCE.sub("", text) if "```" in text else text


def _decode_as(data: bytes, encoding: str) -> str:
    if encoding != _MIXED:
        return data.decode(encoding, errors="replace")
    return data.decode("utf-8", errors="surrogateescape").translate(_STRAY_BYTES)


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte of digits and delimiters.
    head = data[:_SAMPLE_BYTES].rstrip(b"\x00")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """The likeliest Windows code page, judged on the words that are not ASCII.

    Detectors are trained on prose. A table has a few names among many digits, so the pages
    under which those names are well-formed words are singled out first.
    """
    start = re.search(rb"[\x80-\xff]", data)
    first = max(0, start.start() - 20) if start else 0
    words = re.findall(rb"[@-~\x80-\xff]+", data[first : first + _SAMPLE_BYTES])
    sample = b" ".join(word for word in words if not word.isascii())
    pages = _LATIN_PAGES + _OTHER_PAGES
    flaws = {page: _flaws(_decode_as(sample, page)) for page in pages}
    # Chinese text decodes as Korean too, but then with the ideographs that Korean seldom uses.
    flaws["cp949"] += len(re.findall("[\u4e00-\ufaff](?<![가-힣])", _decode_as(sample, "cp949")))
    best = [page for page in pages if flaws[page] == min(flaws.values())]
    if best[0] in _LATIN_PAGES or len(best) == 1:
        return best[0]
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=best).best()
    return match.encoding if match and match.coherence > 0.3 else best[0]


def _flaws(text: str) -> int:
    """How many things in `text` no writer would have put there."""
    flaws = text.count("\ufffd") * 3
    for word in text.split():
        letters = [char for char in word if char.isalpha() and char not in "µºª"]
        scripts = {unicodedata.name(char, "?").split()[0] for char in letters}
        foreign = sum(not char.isascii() and char.lower() not in "äöüßåæøé" for char in letters)
        # East Asian words mix scripts freely.
        if not any(unicodedata.east_asian_width(char) == "W" for char in letters):
            flaws += len(scripts) > 1
            flaws += "LATIN" in scripts and foreign >= 3 and foreign > 0.75 * len(letters)
        flaws += "HALFWIDTH" in scripts
        flaws += any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(letters))
        flaws += bool(_ODD_SIGN.search(word)) and (
            not "".join(letters).isascii() or len(letters) > 3
        )
    return flaws
