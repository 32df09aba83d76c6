"""The parts of a coaxial system, in SI units. Each validates itself on construction."""

from coils.parts.applied import AppliedField
from coils.parts.base import Kind
from coils.parts.body import Body
from coils.parts.coil import Coil, Density
from coils.parts.magnet import Magnet
from coils.parts.wire import RoundWire

__all__ = ["AppliedField", "Body", "Coil", "Density", "Kind", "Magnet", "Part", "RoundWire"]

Part = Coil | Magnet | RoundWire | Body | AppliedField
