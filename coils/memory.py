"""How much memory a solve may use."""

import math
import os
from contextlib import suppress
from pathlib import Path

from coils.errors import InputError

# More than this would take hours, whatever the machine holds.
MAX_BYTES = 8e9
# The rest is left to the interpreter, its libraries and other programs.
_USABLE_SHARE = 0.7
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class TooLargeError(InputError):
    """Work that will not fit in memory. Less of it may."""


def usable_bytes() -> float:
    """Within the machine's memory, a container's limit and `ulimit -v`, where these are known."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text(encoding="ascii")))
    return min(MAX_BYTES, _USABLE_SHARE * min(limit for limit in limits if limit > 0))


def check_memory(needed: float, work: str, remedy: str) -> None:
    """Refuse `work` of so many bytes if it will not fit. Call it before allocating."""
    if needed > (usable := usable_bytes()):
        raise TooLargeError(
            f"{work} would need about {needed / 1e9:.2g} GB of memory, and {usable / 1e9:.2g} GB "
            f"may be used here; {remedy}"
        )
