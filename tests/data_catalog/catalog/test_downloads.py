"""Finding the public examples on this machine, and downloading them from a server that the tests start."""

import csv
import hashlib
import os
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from data_catalog.catalog import downloads, remote_files
from data_catalog.catalog.entries import ENTRIES, Entry, size_lacking
from data_catalog.catalog.remote_files import NotFetchedError, Remote
from data_catalog.catalog.transfer import CancelledError, DownloadNeededError, OfflineError, Size, Transfer
from tests.public_data import FOLDER, PUBLIC_FILES

CONTENT = b"simulated " * 30_000
CHECKSUM = hashlib.sha256(CONTENT).hexdigest()
PATIENCE = 30


class Handler(BaseHTTPRequestHandler):
    """Sends the same content under any name, after it has played out the faults that are planned for that name."""

    def do_GET(self):
        server = self.server
        name = self.path.removeprefix("/")
        server.requests.append(name)
        planned = server.faults.get(name)
        fault = planned.pop(0) if planned else None
        if fault == "hang up":
            return
        if fault == "meet":
            server.meeting.wait(PATIENCE)
        self.send_response(fault if isinstance(fault, int) else 200)
        if fault == 429:
            self.send_header("Retry-After", "7")
        content = CONTENT * 20 if fault == "huge" else CONTENT
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[: len(content) // 2])
        if fault == "stall":
            server.may_go_on.wait(PATIENCE)
            server.has_gone_on = True
        if fault != "cut":
            self.wfile.write(content[len(content) // 2 :])

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.requests, self.faults = [], {}
        self.meeting, self.may_go_on, self.has_gone_on = threading.Barrier(3), threading.Event(), False

    def remote(self, name, *faults):
        self.faults[name] = list(faults)
        return Remote(f"http://127.0.0.1:{self.server_port}/{name}", CHECKSUM, len(CONTENT))

    def handle_error(self, *_):
        """A client that stops listening is expected."""


class Impatient(Transfer):
    """Notes each pause, and does not wait."""

    def __init__(self):
        super().__init__()
        self.pauses = []

    def pause(self, seconds):
        self.pauses.append(seconds)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    (tmp_path / "mirror").mkdir()
    monkeypatch.setenv("SEBS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("SEBS_DATA_MIRROR", str(tmp_path / "mirror"))
    return tmp_path / "cache"


@pytest.fixture
def server(cache):
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.may_go_on.set()
        server.shutdown()


def names_in(folder):
    return sorted(path.name for path in folder.glob("*"))


def test_a_file_is_downloaded_once(server, cache):
    remote = server.remote("a.nc")
    assert not downloads.are_on_disk([remote])
    assert downloads.fetch_examples([remote, remote]) == [cache / "a.nc", cache / "a.nc"]
    assert downloads.are_on_disk([remote])
    assert downloads.fetch_examples([remote], Transfer(limit=0))[0].read_bytes() == CONTENT
    assert server.requests == ["a.nc"]


def test_the_mirror_comes_first_unless_its_copy_is_damaged(server, cache, tmp_path):
    remote = server.remote("a.nc")
    assert not downloads.are_on_disk([remote])
    copy = tmp_path / "mirror" / "deep" / "a.nc"
    copy.parent.mkdir()
    copy.write_bytes(CONTENT)
    assert downloads.fetch_examples([remote]) == [copy]
    copy.write_bytes(b"flux")
    assert downloads.fetch_examples([remote]) == [cache / "a.nc"]


def test_the_size_of_what_is_lacking_is_said_once_and_before_any_request(server):
    entry = Entry("Simulated", "", tuple(server.remote(f"{name}.nc") for name in "abc"))
    downloads.fetch_examples(entry.files[:1])
    assert size_lacking(entry) == Size(2 * len(CONTENT), 2)
    with pytest.raises(DownloadNeededError, match="Simulated is not on this machine") as raised:
        downloads.fetch_examples(entry.files, Transfer(limit=0), entry.title)
    assert raised.value.size == size_lacking(entry)
    assert server.requests == ["a.nc"]

    said = []
    downloads.fetch_examples(entry.files, transfer := Transfer(said.append))
    assert [line for line in said if "Downloading" in line] == ["Downloading b.nc (the first of 2 files): about 1 MB"]
    assert transfer.share_done == 1
    assert not size_lacking(entry)


def test_files_come_side_by_side_and_keep_their_order(server):
    remotes = [server.remote(f"{name}.nc", "meet") for name in "cab"]
    assert [path.name for path in downloads.fetch_examples(remotes)] == ["c.nc", "a.nc", "b.nc"]
    assert not server.meeting.broken


def test_processes_may_fetch_the_same_file_at_the_same_moment(server, cache):
    remote = server.remote("shared.nc", "meet", "meet")
    server.meeting = threading.Barrier(2)
    code = (
        "from data_catalog.catalog.downloads import Remote, fetch_examples, is_intact\n"
        f"assert is_intact(*fetch_examples([{remote!r}]), {remote!r})"
    )
    processes = [subprocess.Popen([sys.executable, "-c", code], cwd=Path(__file__).parents[3]) for _ in range(2)]
    assert [process.wait() for process in processes] == [0, 0]
    assert not server.meeting.broken
    assert {path.name: path.read_bytes() for path in cache.iterdir()} == {"shared.nc": CONTENT}


def test_a_cancelled_download_does_not_wait_for_the_server_and_resumes(server, cache):
    remotes = [server.remote("a.nc"), server.remote("b.nc", "stall")]

    class CancelledInsideTheSecondFile(Transfer):
        def advance(self, share_done):
            if 0.5 < share_done < 1 and (cache / "a.nc").exists():
                self.cancel()
            super().advance(share_done)

    with pytest.raises(CancelledError):
        downloads.fetch_examples(remotes, CancelledInsideTheSecondFile())
    assert not server.has_gone_on
    assert names_in(cache) == ["a.nc"]
    downloads.fetch_examples(remotes)
    assert sorted(server.requests) == ["a.nc", "b.nc", "b.nc"]


def test_a_busy_or_broken_reply_is_tried_again_after_longer_and_longer_pauses(server):
    (path,) = downloads.fetch_examples([server.remote("a.nc", 503, 429, "cut", "hang up")], transfer := Impatient())
    assert path.read_bytes() == CONTENT
    assert transfer.pauses == [1, 7, 4, 8]


@pytest.mark.parametrize(
    ("faults", "checksum", "cause"),
    [
        ([404], CHECKSUM, "answered 404"),
        ([503] * 5, CHECKSUM, "answered 503"),
        (["cut"] * 5, CHECKSUM, "broke off"),
        (["huge"], CHECKSUM, "far larger"),
        ([None], "0" * 64, "wrong checksum"),
    ],
)
def test_a_failure_names_its_cause_and_leaves_nothing(server, cache, faults, checksum, cause):
    remote = server.remote("a.nc", *faults)._replace(sha256=checksum)
    with pytest.raises(NotFetchedError, match=rf"a\.nc.*{cause}.*SEBS_DATA_MIRROR"):
        downloads.fetch_examples([remote], Impatient())
    assert len(server.requests) == len(faults)
    assert not names_in(cache)


def test_a_failure_keeps_the_files_that_are_finished(server, cache, monkeypatch):
    monkeypatch.setattr(remote_files, "SIDE_BY_SIDE", 1)
    with pytest.raises(NotFetchedError, match=r"b\.nc"):
        downloads.fetch_examples([server.remote("a.nc"), server.remote("b.nc", 404)])
    assert names_in(cache) == ["a.nc"]


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_without_a_network_it_says_so_at_once(cache, scheme):
    cache.mkdir()
    (cache / "a.nc").write_bytes(b"damaged")
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        remote = Remote(f"{scheme}://127.0.0.1:{reserved.getsockname()[1]}/a.nc", CHECKSUM, len(CONTENT))
        with pytest.raises(OfflineError, match=r"offline.*wrong checksum.*SEBS_DATA_MIRROR"):
            downloads.fetch_examples([remote], transfer := Impatient())
    assert not transfer.pauses


def test_a_cache_that_cannot_be_written_is_named(server, cache):
    cache.write_text("a file in the folder's place")
    with pytest.raises(NotFetchedError, match=r"could not be saved.*SEBS_CACHE"):
        downloads.fetch_examples([server.remote("a.nc")])


def test_a_whole_menu_searches_the_mirror_once(cache, monkeypatch):
    walk, searched = os.walk, []
    monkeypatch.setattr(os, "walk", lambda top: searched.append(top) or walk(top))
    sizes = {name: str(size_lacking(entry)) for name, entry in ENTRIES.items()}
    assert len(searched) == 1
    assert (sizes["towers-ten"], sizes["plateau-simulated"]) == ("38 MB", "0 MB")


def test_the_long_record_has_each_month_once_and_shares_the_files_of_2022():
    files = ENTRIES["gldas-2012-2022"].files
    assert len({remote.name for remote in files}) == len({remote.sha256 for remote in files}) == 132 + 1
    assert set(ENTRIES["gldas-2022"].files) < set(files)


def test_the_public_files_have_their_sizes(data):
    sizes = {path: (FOLDER / path).stat().st_size for path in PUBLIC_FILES}
    assert sizes == {path: remote.byte_count for path, remote in PUBLIC_FILES.items()}


def test_the_examples_and_the_test_data_have_their_published_addresses(data):
    with (data / "SOURCES.csv").open() as file:
        published = {(row["url"], row["sha256"]): row["file"] for row in csv.DictReader(file)}
    remotes = {remote for entry in ENTRIES.values() for remote in entry.files} | set(PUBLIC_FILES.values())
    assert {(remote.url, remote.sha256) for remote in remotes} == set(published)
    assert set(PUBLIC_FILES) == {path for path in published.values() if (data / path).exists()}
