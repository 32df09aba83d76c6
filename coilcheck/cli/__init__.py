"""The `coilcheck` command."""

from collections.abc import Sequence

from coilcheck.cli.search_path import prefer_our_modules

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default this process's, and return its exit status."""
    prefer_our_modules()
    from coilcheck.cli import app

    return app.main(arguments)
