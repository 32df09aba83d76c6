import warnings

import pytest

import coils


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def write(content, name="system.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(save):
    """Load a system from text or bytes. Returns the parts, and the text of each notice."""

    def load(content, name="system.csv", **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            parts = coils.load(save(content, name), **options)
        assert all(issubclass(warning.category, coils.Notice) for warning in caught)
        return parts, [str(warning.message) for warning in caught]

    return load


@pytest.fixture
def refusal(read):
    """The message with which a system is refused."""

    def message(content, name="system.csv", **options):
        with pytest.raises(coils.InputError) as caught:
            read(content, name, **options)
        assert name in str(caught.value)
        return str(caught.value)

    return message
