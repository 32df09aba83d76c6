"""Parse lists and ranges of frequencies, and state the phasor conventions."""

import re
from collections.abc import Iterable

from coils import InputError, Part, System, as_system
from coils.files.text import parse_quantity
from coils.system import checked_frequency

CONVENTIONS = (
    "Currents and fields are peak amplitudes that vary as exp(+jωt), so Z = R + jωL. "
    "Forces and losses are means over time."
)
_DIRECT = (
    " At 0 Hz the losses are those of a direct current, I²R, while forces and energies are the "
    "limit of those means: half of their steady values."
)
MAX_FREQUENCIES = 200

Hertz = float | Iterable[float] | None


def parse_frequencies(text: str) -> tuple[float, ...]:
    """Hertz from one value, a list, or LOW:HIGH:COUNT with evenly spaced logarithms.

    >>> parse_frequencies("50, 1.5 kHz"), parse_frequencies("10:1k:3")
    ((50.0, 1500.0), (10.0, 100.0, 1000.0))
    """
    try:
        if re.search(r"\d,\d{3}(?![\d.])", text) and re.search(r"(?<![\d.])0\d", text):
            raise InputError("a comma separates two frequencies; write 1000 or 1 kHz")
        found = [hertz for item in text.split(",") for hertz in _item(item)]
        if len(found) > MAX_FREQUENCIES:
            raise InputError(f"the limit is {MAX_FREQUENCIES} frequencies")
    except InputError as error:
        raise InputError(f"--frequency {text[:60]!r}: {error}") from None
    return tuple(dict.fromkeys(found))


def single_frequency(text: str | None) -> float | None:
    """The same, for a command that works at one frequency."""
    if text is None:
        return None
    first, *others = parse_frequencies(text)
    if others:
        raise InputError(f"--frequency {text[:60]!r}: give one here; `solve` takes a list")
    return first


def system_at(
    parts: Part | Iterable[Part], frequency: float | None = None, boundary: str = "drawn"
) -> System:
    """The system as it is to be solved. With no `frequency` it keeps its own, if it has one."""
    system = as_system(parts).with_boundary(boundary)
    return system if frequency is None else system.replace(frequency=frequency)


def systems_at(parts: Part | Iterable[Part], frequency: Hertz, boundary: str) -> list[System]:
    """The same at one frequency or at each of several."""
    several = list(frequency) if isinstance(frequency, Iterable) else [frequency]
    if isinstance(frequency, str) or not 0 < len(several) <= MAX_FREQUENCIES:
        raise InputError(f"frequency must be hertz: a number, or 1 to {MAX_FREQUENCIES} of them")
    system = as_system(parts)
    return [system_at(system, hertz, boundary) for hertz in several]


def in_words(hertz: float) -> str:
    """
    >>> in_words(50), in_words(1.5e6)
    ('50 Hz', '1.5 MHz')
    """
    prefix, size = next(
        (each for each in (("G", 1e9), ("M", 1e6), ("k", 1e3)) if hertz >= each[1]), ("", 1)
    )
    return f"{hertz / size:.6g} {prefix}Hz"


def conventions(*frequencies: float | None) -> list[str]:
    """The sentences that belong beside results at a frequency; none for static ones."""
    given = sorted(hertz for hertz in frequencies if hertz is not None)
    if len(given) > 1:
        span = f"from {in_words(given[0])} to {in_words(given[-1])}"
        return [f"At {len(given)} frequencies {span}. {CONVENTIONS}"]
    return [f"At {in_words(hertz)}. {CONVENTIONS}{'' if hertz else _DIRECT}" for hertz in given]


def _item(text: str) -> list[float]:
    if ":" not in text:
        return [_hertz(text)]
    *ends, count = text.split(":")
    if len(ends) != 2 or not re.fullmatch(r"\s*[0-9]{1,6}\s*", count):
        raise InputError("a range is LOW:HIGH:COUNT, like 10:1MHz:11")
    (low, high), steps = map(_hertz, ends), int(count) - 1
    if not (0 < low < high and 0 < steps < MAX_FREQUENCIES):
        raise InputError(f"a range needs 0 < LOW < HIGH, and a COUNT from 2 to {MAX_FREQUENCIES}")
    inner = (low ** (1 - k / steps) * high ** (k / steps) for k in range(1, steps))
    return [low, *(float(f"{hertz:.12g}") for hertz in inner), high]


def _hertz(text: str) -> float:
    if re.search(r"\d\s*[kMG]\s*$", text):
        text = text.rstrip() + "Hz"
    # A general converter would take rad/s for hertz, which is off by 2π.
    if not re.search(r"(?i)([\d.]|hz|hertz)\s*$", text):
        raise InputError("give hertz, like 50, 1e3 or 2.5 kHz")
    return checked_frequency(parse_quantity(text, "Hz"))
