"""Engineers' formulas for iron and eddy currents, and the devices on which they are judged.

We know these formulas as they are commonly quoted, and have not read their first sources.
"""

from collections.abc import Mapping
from types import MappingProxyType

from analytic.catalogue.devices import applied_field, cores, windings
from analytic.catalogue.devices.device import Device

__all__ = ["DEVICES", "FORMULAS", "Device"]

_MODULES = (cores, applied_field, windings)

DEVICES: Mapping[str, Device] = MappingProxyType(
    {device.name: device for module in _MODULES for device in module.DEVICES}
)
FORMULAS = tuple(formula for module in _MODULES for formula in module.FORMULAS)
