"""The definition of the atlas, from plates.toml."""

import tomllib
from importlib.resources import files
from typing import Any

import msgspec

from analytic.catalogue.devices import DEVICES

# The tolerances of the validity regions. The first is also the line drawn on each figure.
_TOLERANCES = (1e-2, 1e-4, 1e-6)
_DEVICE_TOLERANCES = (0.1, 0.03, 0.01)


class AtlasDefinition(msgspec.Struct, forbid_unknown_fields=True):
    plates: dict[str, dict[str, Any]]  # studies, by the stem of their figure's file
    readings: dict[str, float] = {}
    rivals: dict[str, str] = {}


def tolerances(family: str) -> tuple[float, ...]:
    return _DEVICE_TOLERANCES if family in DEVICES else _TOLERANCES


def read_plates() -> AtlasDefinition:
    text = files(__package__).joinpath("plates.toml").read_text(encoding="utf-8")
    return msgspec.convert(tomllib.loads(text), AtlasDefinition)
