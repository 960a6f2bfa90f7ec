"""The cache of the simulated mirror's data: resuming, damage, its limit, and several users at once."""

import errno
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from data_catalog.catalog import DownloadNeededError, OfflineError, Transfer
from data_catalog.catalog.era5_mirror import PLATEAU, cached_regions, piece_cache, region_size
from sebs_core.errors import InputError
from tests.data_catalog.catalog.era5_mirror.orders import EVEREST, assert_is_simulated_weather, hours, read

ROOT = Path(__file__).parents[4]
DAY = hours("2008-07-14 16:00", 24)
DAY_ON_DISK = 28 * 4096
"""The 25 stamps, two days of leaves and the ground of the small region each take one block."""


def reading_process(box):
    code = (
        "from tests.data_catalog.catalog.era5_mirror.orders import *\n"
        f"day = hours('{DAY[0]}', 24)\n"
        f"assert_is_simulated_weather(read({tuple(box)}, day), day)"
    )
    return subprocess.Popen([sys.executable, "-c", code], cwd=ROOT)


def test_a_killed_download_resumes_with_little_lost(mirror):
    whole = region_size(PLATEAU, DAY)
    halfway = threading.Event()
    mirror.stall_after = 180
    mirror.before_reply = lambda number: halfway.set() if number > mirror.stall_after + 10 else None
    with reading_process(PLATEAU) as process:
        has_come_halfway = halfway.wait(120)
        process.kill()
    assert has_come_halfway
    assert cached_regions() == {}
    with pytest.raises(DownloadNeededError):
        read(PLATEAU, DAY, Transfer(limit=0))
    assert region_size(PLATEAU, DAY).byte_count < 0.65 * whole.byte_count

    mirror.before_reply = mirror.stall_after = None
    assert_is_simulated_weather(read(PLATEAU, DAY), DAY)
    assert mirror.bytes_sent < 1.25 * whole.byte_count
    assert len(cached_regions()[PLATEAU]) == 24


def test_threads_and_processes_may_fetch_the_same_day(mirror, cache):
    one_has_begun = threading.Event()
    mirror.before_reply = lambda number: one_has_begun.set()
    with reading_process(EVEREST) as one, reading_process(EVEREST) as other, ThreadPoolExecutor() as threads:
        one_has_begun.wait(120)
        for data in threads.map(lambda _: read(times=DAY), range(3)):
            assert_is_simulated_weather(data, DAY)
    assert (one.returncode, other.returncode) == (0, 0)
    assert [path.suffix for path in cache.glob("*/*")] == [".f32"] * 28


def test_processes_may_clear_what_the_others_are_reading_and_fetching(mirror, cache, monkeypatch):
    """Each order fills the cache, so each removes the files and the folders of the others."""
    monkeypatch.setenv("SEBS_CACHE_LIMIT", str(6 * 4096 / 1e9))
    code = (
        "from tests.data_catalog.catalog.era5_mirror.orders import *\n"
        "print(flush=True); input()\n"
        "for west in {}:\n"
        "    assert_is_simulated_weather(read((west, 28, west + 1, 29)), hours())"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    orders = ([80, 82, 84] * 2, [82, 84, 80] * 2)
    processes = [subprocess.Popen([sys.executable, "-c", code.format(each)], cwd=ROOT, **pipes) for each in orders]
    for process in processes:
        process.stdout.readline()
    with ThreadPoolExecutor() as threads:
        list(threads.map(lambda process: process.communicate(b"go\n", timeout=300), processes))
    assert [process.returncode for process in processes] == [0, 0]
    assert len(list(cache.glob("*/*"))) <= 6


def test_a_folder_may_go_while_room_is_made(mirror, cache, monkeypatch):
    read()
    (doomed,) = cache.glob("leaves*")
    scandir = os.scandir

    def scan_too_late(folder):
        if folder == doomed and doomed.exists():
            monkeypatch.setattr(os, "scandir", scandir)
            shutil.rmtree(doomed)
        return scandir(folder)

    monkeypatch.setattr(os, "scandir", scan_too_late)
    piece_cache.make_room(piece_cache.cache_limit(), spared=())
    assert not list(cache.iterdir())


def test_a_folder_may_go_while_a_piece_is_saved(mirror, cache, monkeypatch):
    def find_it_there_and_then_gone(folder, **_):
        raise FileExistsError(errno.EEXIST, "File exists", str(folder))

    monkeypatch.setattr(Path, "mkdir", find_it_there_and_then_gone)
    assert_is_simulated_weather(read(), hours())


@pytest.mark.parametrize(
    "damage",
    [lambda content: b"", lambda content: content[:100], lambda content: content[:50] + b"1234" + content[54:]],
    ids=["empty", "cut", "changed"],
)
def test_only_a_damaged_file_is_fetched_again(mirror, cache, damage):
    read()
    path = sorted(cache.glob("weather*/*"))[1]
    path.write_bytes(damage(path.read_bytes()))
    before = mirror.requests
    assert_is_simulated_weather(read(), hours())
    assert mirror.requests - before == 2 * 11


def test_stray_files_are_passed_over(mirror, cache):
    read(times=DAY)
    (cache / ".DS_Store").write_text("")
    (cache / "weather_of_mine").mkdir()
    (next(cache.glob("weather_2*")) / "abc.partial").write_text("left by a killed download")
    assert list(cached_regions()) == [EVEREST]
    assert_is_simulated_weather(read(times=hours("2009-01-01")), hours("2009-01-01"))


@pytest.mark.parametrize("pattern", ["weather*/*", "leaves*/*", "ground*/*"])
def test_a_day_that_lacks_anything_is_not_listed(mirror, cache, pattern):
    read(times=DAY)
    sorted(cache.glob(pattern))[-1].unlink()
    assert cached_regions() == {}
    assert region_size(EVEREST, DAY)


def test_an_open_grid_outlives_the_cache(mirror, cache):
    data = read()
    shutil.rmtree(cache)
    assert_is_simulated_weather(data, hours())


def test_the_day_that_was_used_longest_ago_goes_first(mirror, cache, monkeypatch):
    monkeypatch.setenv("SEBS_CACHE_LIMIT", str(2 * DAY_ON_DISK / 1e9))
    first, second, third = (hours(f"2008-{month}-14 16:00", 24) for month in ("01", "02", "03"))
    for day in (first, second, first, third):
        read(times=day)
    assert cached_regions()[EVEREST].equals(first.append(third).as_unit("ns"))
    assert len(list(cache.glob("*/*"))) * 4096 <= 2 * DAY_ON_DISK


def test_what_the_order_needs_is_never_removed(mirror, monkeypatch):
    first, second, third = (hours(f"2008-{month}-14 16:00", 24) for month in ("01", "02", "03"))
    read(times=first)
    read(times=second)
    monkeypatch.setenv("SEBS_CACHE_LIMIT", str(2 * DAY_ON_DISK / 1e9))
    read(times=first.append(third))
    assert not region_size(EVEREST, first.append(third))
    assert region_size(EVEREST, second)


def test_a_download_that_cannot_start_removes_nothing(mirror, monkeypatch):
    monkeypatch.setenv("SEBS_CACHE_LIMIT", str(1.1 * DAY_ON_DISK / 1e9))
    read(times=DAY)
    mirror.stop()
    with pytest.raises(OfflineError):
        read(times=hours("2009-01-01", 24))
    assert not region_size(EVEREST, DAY)


@pytest.mark.parametrize(
    ("limit", "message"),
    [("0.005", r"needs 9 MB in the cache, whose limit is 0.005 GB.*SEBS_CACHE_LIMIT"), ("2 GB", "is not a size")],
)
def test_an_order_that_cannot_fit_is_refused_at_once(mirror, monkeypatch, limit, message):
    monkeypatch.setenv("SEBS_CACHE_LIMIT", limit)
    with pytest.raises(InputError, match=message):
        read(PLATEAU, hours("2008-07-15", 23))
    assert mirror.requests == 0


def test_a_cache_that_cannot_be_written_is_named(mirror, cache):
    cache.parent.write_text("a file where the folder should be")
    with pytest.raises(InputError, match=r"cannot be kept in .*SEBS_CACHE"):
        read()
