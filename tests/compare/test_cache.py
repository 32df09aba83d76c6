import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from coils import Notice
from compare.core.cache import cache_folder, remembered


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("COILCHECK_CACHE", str(tmp_path / "cache"))


def entries():
    return [path for path in cache_folder().rglob("*") if path.is_file()]


def test_an_answer_is_computed_once_for_each_key():
    assert remembered("a", lambda: [0.1, True]) == [0.1, True]
    assert remembered("a", pytest.fail) == [0.1, True]
    assert remembered("b", lambda: 2) == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[:-1],
        lambda content: content.replace(b"1.25", b"1.35"),
        lambda content: bytes(range(256)) * 100,
    ],
)
def test_a_damaged_entry_is_computed_again_and_mended(damage):
    remembered("a", lambda: 1.25)
    (entry,) = entries()
    entry.write_bytes(damage(entry.read_bytes()))
    assert remembered("a", lambda: 7) == 7
    assert remembered("a", pytest.fail) == 7


def test_an_entry_under_the_wrong_name_is_not_believed():
    remembered("a", lambda: 1)
    remembered("b", lambda: 2)
    first, second = entries()
    first.write_bytes(second.read_bytes())
    assert (remembered("a", lambda: 1), remembered("b", lambda: 2)) == (1, 2)


def test_concurrent_writers_agree_and_leave_no_drafts():
    keys = [k // 8 for k in range(400)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda key: remembered(str(key), lambda: key), keys)) == keys
    assert len(entries()) == 50


def test_a_folder_that_cannot_be_written_costs_one_notice(tmp_path):
    (tmp_path / "cache").write_text("a file is in the way")
    with pytest.warns(Notice, match="COILCHECK_CACHE"):
        assert remembered("a", lambda: 1) == 1
    with warnings.catch_warnings(action="error"):
        assert remembered("a", lambda: 2) == 2


def test_the_default_is_the_users_cache_folder(monkeypatch, tmp_path):
    monkeypatch.delenv("COILCHECK_CACHE")
    assert "coilcheck" in cache_folder().parts
    assert not cache_folder().is_relative_to(tmp_path)
