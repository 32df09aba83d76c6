"""The textbook solver's doctests need gmsh. Everything else is set up in tests/conftest.py."""

import os

import pytest


def pytest_runtest_setup(item: pytest.Item) -> None:
    if item.nodeid.startswith("fem/textbook/") and not os.environ.get("CI"):
        import meshes

        if not meshes.gmsh_available():
            pytest.skip("not installed: gmsh or its system libraries")
