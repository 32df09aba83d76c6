"""Shifted and tilted parts: solve each coaxial subset, and integrate its field over the others."""

from fem.misaligned.solver import solve

__all__ = ["solve"]
