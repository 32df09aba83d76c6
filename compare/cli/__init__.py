"""Keeps `python -m compare.cli` and installed scripts working. The code is in `coilcheck.cli`."""

from coilcheck.cli import main

__all__ = ["main"]
