"""Build and cache the `Emitter`, or field source, of each part."""

from functools import lru_cache

from analytic.outlines.coil import OutlineCoil
from analytic.outlines.emitter import Emitter
from analytic.outlines.magnet import OutlineMagnet
from analytic.sections import is_section, is_wire
from coils import Part


@lru_cache(maxsize=256)
def emitter(part: Part) -> Emitter:
    return Emitter(part) if is_section(part) or is_wire(part) else outline_emitter(part)


@lru_cache(maxsize=256)
def outline_emitter(part: Part) -> OutlineCoil | OutlineMagnet:
    return OutlineCoil(part) if part.source.is_current else OutlineMagnet(part)
