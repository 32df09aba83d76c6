"""The `coilcheck` command."""

from coilcheck.cli.app import main

__all__ = ["main"]
