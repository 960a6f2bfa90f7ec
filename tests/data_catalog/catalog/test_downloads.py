"""Finding the public examples on this machine, and downloading them from a server that the tests start."""

import csv
import functools
import hashlib
import socket
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from data_catalog.catalog import downloads
from data_catalog.catalog.downloads import NotFetchedError, Remote
from data_catalog.catalog.entries import ENTRIES

CHECKSUM = hashlib.sha256(b"fluxes").hexdigest()


@pytest.fixture
def server(tmp_path, monkeypatch):
    for name in ("public", "mirror", "cache"):
        (tmp_path / name).mkdir()
    (tmp_path / "public" / "a.nc").write_bytes(b"fluxes")
    monkeypatch.setenv("SEBS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("SEBS_DATA_MIRROR", str(tmp_path / "mirror"))
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path / "public")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as http:
        threading.Thread(target=http.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{http.server_port}"
        http.shutdown()


@pytest.fixture
def dead_server():
    """The address of a port that is reserved, but on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{reserved.getsockname()[1]}"


def test_a_file_is_downloaded_once(server, tmp_path):
    remote = Remote(f"{server}/a.nc", CHECKSUM)
    assert not downloads.are_on_disk([remote])
    assert downloads.fetch_examples([remote]) == [tmp_path / "cache" / "a.nc"]
    (tmp_path / "public" / "a.nc").unlink()
    assert downloads.fetch_examples([remote])[0].read_bytes() == b"fluxes"


def test_the_mirror_comes_first_unless_its_copy_is_damaged(server, tmp_path):
    remote = Remote(f"{server}/a.nc", CHECKSUM)
    copy = tmp_path / "mirror" / "deep" / "a.nc"
    copy.parent.mkdir()
    copy.write_bytes(b"fluxes")
    assert downloads.fetch_examples([remote]) == [copy]
    copy.write_bytes(b"flux")
    assert downloads.fetch_examples([remote]) == [tmp_path / "cache" / "a.nc"]


@pytest.mark.parametrize(
    ("url", "checksum", "message"),
    [
        ("{server}/b.nc", CHECKSUM, "answered 404"),
        ("{server}/a.nc", "0" * 64, "wrong checksum"),
        ("{dead_server}/a.nc", CHECKSUM, "offline"),
    ],
)
def test_a_failure_names_its_cause_and_leaves_nothing(server, dead_server, tmp_path, url, checksum, message):
    remote = Remote(url.format(server=server, dead_server=dead_server), checksum)
    with pytest.raises(NotFetchedError, match=f"{message}.*SEBS_DATA_MIRROR"):
        downloads.fetch_examples([remote])
    assert not list((tmp_path / "cache").iterdir())


def test_the_examples_have_their_published_addresses(data):
    with (data / "SOURCES.csv").open() as file:
        published = {(row["url"], row["sha256"]) for row in csv.DictReader(file)}
    remotes = {remote for entry in ENTRIES.values() for remote in entry.files}
    assert len(remotes) == 28
    assert remotes <= published
