"""The cache on disk: whatever happens to it, an entry is either right or a miss."""

import os
from concurrent.futures import ThreadPoolExecutor

import platformdirs
import pytest

from combcompare import cache

KEY, OTHER = cache.key_for(b"a", b"b"), cache.key_for(b"ab", b"")


def test_an_entry_is_recalled_under_its_own_key_alone(cache_folder):
    cache.keep(KEY, b"kept")
    (entry,) = cache_folder.iterdir()
    entry.with_stem(OTHER).write_bytes(entry.read_bytes())
    assert (cache.recall(KEY), cache.recall(OTHER)) == (b"kept", None)


def test_every_cut_and_every_flipped_bit_is_a_miss(cache_folder):
    cache.keep(KEY, b"kept")
    (entry,) = cache_folder.iterdir()
    whole = entry.read_bytes()
    for at in range(len(whole)):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            entry.write_bytes(damaged)
            assert cache.recall(KEY) is None


def test_a_folder_in_the_entrys_place_is_left_alone(cache_folder):
    (cache_folder / f"{KEY}.combcompare").mkdir(parents=True)
    cache.keep(KEY, b"kept")
    assert cache.recall(KEY) is None and len(list(cache_folder.iterdir())) == 1


def test_a_place_that_cannot_be_written_is_a_miss(write, monkeypatch):
    monkeypatch.setenv(cache.VARIABLE, str(write("a file", "mine") / "below"))
    cache.keep(KEY, b"kept")
    assert cache.recall(KEY) is None


def test_it_is_in_the_users_cache_folder_unless_turned_off(monkeypatch):
    monkeypatch.delenv(cache.VARIABLE)
    assert cache.folder() == platformdirs.user_cache_path("combcompare", appauthor=False)
    monkeypatch.setenv(cache.VARIABLE, "OFF")
    cache.keep(KEY, b"kept")
    assert cache.folder() is None and cache.recall(KEY) is None


@pytest.mark.parametrize(("size", "left"), [(400, [True, False, True]), (2000, [True, True, False])])
def test_the_entry_used_longest_ago_goes_and_no_file_of_the_users(cache_folder, monkeypatch, size, left):
    monkeypatch.setattr(cache, "MOST_BYTES", 1000)
    keys = [cache.key_for(bytes([number])) for number in range(3)]
    for age, key in enumerate(keys[:2]):
        cache.keep(key, bytes(400))
        os.utime(cache_folder / f"{key}.combcompare", (age, age))
    (own := cache_folder / "thesis.combcompare").write_bytes(bytes(5000))
    cache.recall(keys[0])
    cache.keep(keys[2], bytes(size))
    assert [cache.recall(key) is not None for key in keys] == left and own.exists()


def test_writers_at_once_never_show_half_an_entry(cache_folder):
    content = os.urandom(200_000)

    def keep_and_recall(_):
        cache.keep(KEY, content)
        return cache.recall(KEY)

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(keep_and_recall, range(40))) <= {content, None}
    assert cache.recall(KEY) == content and len(list(cache_folder.iterdir())) == 1
