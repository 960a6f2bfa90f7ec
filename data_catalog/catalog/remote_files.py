"""Brings public files into memory, a few side by side, and proves each one whole by its checksum.

The examples' files are a few megabytes each. Keeping them in memory until they are whole means that a download which
fails, or is killed, leaves no part of a file behind.
"""

import hashlib
import threading
from collections.abc import Generator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from data_catalog.catalog.transfer import MEGABYTE, CancelledError, OfflineError, Transfer
from sebs_core.errors import InputError

if TYPE_CHECKING:
    import requests

SIDE_BY_SIDE = 4
PAUSES = (1, 2, 4, 8)
"""The seconds to wait before each further try at a server that is busy, or that breaks off its reply."""
LONGEST_PAUSE = 60
"""The most seconds to wait, however long the server asks for."""
_BUSY = (408, 429, 500, 502, 503, 504)
_SECONDS_TO_CONNECT = 5
_SECONDS_OF_SILENCE = 20
_SECONDS_BETWEEN_REPORTS = 0.1
_PIECE_BYTES = 2**16


class Remote(NamedTuple):
    """A public file: its address, the checksum that proves a copy of it whole, and about how large it is."""

    url: str
    sha256: str
    byte_count: int

    @property
    def name(self) -> str:
        """The name of the file, which is the last part of its address."""
        return self.url.rpartition("/")[2]


class NotFetchedError(InputError):
    """An example that is not on this machine, and could not be downloaded."""


class DownloadError(Exception):
    """Says why one file did not arrive. The caller adds what the user can do about it."""

    def __init__(self, remote: Remote, cause: str, kind: type[InputError] = NotFetchedError) -> None:
        super().__init__(f"{remote.name} could not be downloaded: {cause}.")
        self.remote = remote
        self.kind = kind
        """The class of the error that the user should be given."""


class _PassingError(DownloadError):
    """A failure that another try may not meet."""

    def __init__(self, remote: Remote, cause: str, seconds_asked: int = 0) -> None:
        super().__init__(remote, cause)
        self.seconds_asked = seconds_asked


def arrivals(remotes: Sequence[Remote], transfer: Transfer) -> Generator[tuple[Remote, bytes], None, None]:
    """Yield each file with its content as it arrives, and tell the transfer how far the whole has come.

    Raises
    ------
    DownloadError
        As soon as any file fails for good.
    """
    # Unlike an executor's threads, this pool's are not waited for. So a silent server cannot delay a cancellation.
    from multiprocessing import TimeoutError as NoneReadyError
    from multiprocessing.pool import ThreadPool

    download = _Download(remotes, transfer)
    with ThreadPool(SIDE_BY_SIDE) as pool:
        results = pool.imap_unordered(download.fetch, remotes)
        try:
            while True:
                try:
                    yield results.next(_SECONDS_BETWEEN_REPORTS)
                except NoneReadyError:
                    pass
                except StopIteration:
                    return
                transfer.advance(download.share_done())
        finally:
            download.is_over.set()


class _Download:
    """What the threads of one download share."""

    def __init__(self, remotes: Sequence[Remote], transfer: Transfer) -> None:
        self._transfer = transfer
        self._received = dict.fromkeys(remotes, 0)
        self.is_over = threading.Event()

    def share_done(self) -> float:
        """Return the share of all the bytes that has arrived."""
        return sum(self._received.values()) / sum(remote.byte_count for remote in self._received)

    def fetch(self, remote: Remote) -> tuple[Remote, bytes]:
        """Return a file with its content, and try again after each failure that may pass."""
        for pause in PAUSES:
            try:
                return remote, self._try_once(remote)
            except _PassingError as error:
                self._transfer.pause(min(max(pause, error.seconds_asked), LONGEST_PAUSE))
        return remote, self._try_once(remote)

    def _try_once(self, remote: Remote) -> bytes:
        import requests

        self._stop_if_over()
        try:
            with requests.get(remote.url, stream=True, timeout=(_SECONDS_TO_CONNECT, _SECONDS_OF_SILENCE)) as reply:
                _check_status(remote, reply)
                content = self._read(remote, reply)
        except requests.RequestException as error:
            raise _explained(remote, error) from error
        if hashlib.sha256(content).hexdigest() != remote.sha256:
            raise DownloadError(remote, "what arrived has the wrong checksum")
        self._received[remote] = remote.byte_count
        return content

    def _read(self, remote: Remote, reply: "requests.Response") -> bytes:
        """Read a reply piece by piece. The count of its bytes never falls, so neither does a progress bar."""
        content = bytearray()
        for piece in reply.iter_content(_PIECE_BYTES):
            self._stop_if_over()
            content += piece
            if len(content) > 2 * remote.byte_count + MEGABYTE:
                raise DownloadError(remote, "what arrived is far larger than the published file")
            self._received[remote] = max(self._received[remote], min(len(content), remote.byte_count))
        return bytes(content)

    def _stop_if_over(self) -> None:
        self._transfer.stop_if_cancelled()
        if self.is_over.is_set():
            raise CancelledError("Another file of the download has failed.")


def _check_status(remote: Remote, reply: "requests.Response") -> None:
    """Raise a DownloadError unless the server is sending the file."""
    cause = f"the server answered {reply.status_code}"
    if reply.status_code in _BUSY:
        asked = reply.headers.get("Retry-After", "")
        raise _PassingError(remote, cause, int(asked) if asked.isdecimal() else 0)
    if not reply.ok:
        raise DownloadError(remote, cause)


def _explained(remote: Remote, error: "requests.RequestException") -> DownloadError:
    """Tell a server that was never reached from one that broke off."""
    import requests
    from urllib3.exceptions import MaxRetryError

    if isinstance(error, requests.exceptions.SSLError) and "CERTIFICATE" in str(error):
        return DownloadError(remote, "the server's certificate is not trusted")
    never_connected = any(isinstance(reason, MaxRetryError) for reason in error.args)
    if never_connected:
        return DownloadError(remote, "this machine seems to be offline", OfflineError)
    return _PassingError(remote, "the server broke off its reply")
