"""Parts with poses: each frame is solved as ever, and its field is integrated over the others."""

from fem.misaligned.solver import solve

__all__ = ["solve"]
