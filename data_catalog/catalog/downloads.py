"""Finds the files of the public examples on this machine, or downloads them once into the user's cache.

The folder that `SEBS_DATA_MIRROR` names is searched first, so a copy of one machine's cache serves a classroom that has
no network.
"""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from sebs_core.errors import InputError

TIMEOUT = 20  # seconds without an answer


class Remote(NamedTuple):
    """A public file: its address, and the checksum that proves a copy of it whole."""

    url: str
    sha256: str

    @property
    def name(self) -> str:
        """The name of the file, which is the last part of its address."""
        return self.url.rpartition("/")[2]


class NotFetchedError(InputError):
    """An example that is not on this machine, and could not be downloaded."""


def cache_folder() -> Path:
    """Return the folder that downloads go into: the one that `SEBS_CACHE` names, or else the user's cache."""
    import pooch

    return Path(os.environ.get("SEBS_CACHE") or pooch.os_cache("sebs-explorer"))


def are_on_disk(remotes: Sequence[Remote]) -> bool:
    """Say whether this machine seems to have all of these files. To be quick, it goes by their names alone.

    Parameters
    ----------
    remotes : sequence of Remote
        The files of a catalog entry.

    Returns
    -------
    bool
        True if the mirror or the cache has a file of each name.
    """
    return all(_local_copies(remote) for remote in remotes)


def fetch_examples(remotes: Sequence[Remote], progress: Callable[[str], None] = lambda _: None) -> list[Path]:
    """Return a local copy of each file, and download those that are absent or damaged.

    Parameters
    ----------
    remotes : sequence of Remote
        The files of a catalog entry.
    progress : callable, optional
        Is given a line of text before each download.

    Returns
    -------
    list of Path
        Files that have the right checksums, in the order of `remotes`.

    Raises
    ------
    NotFetchedError
        If a file is needed and cannot be downloaded.
    """
    paths = []
    for number, remote in enumerate(remotes, start=1):
        path = _intact_copy(remote)
        if path is None:
            progress(f"Downloading {remote.name} ({number} of {len(remotes)})")
            path = _download(remote)
        paths.append(path)
    return paths


def _local_copies(remote: Remote) -> list[Path]:
    """List the files of that name: first those anywhere in the mirror, then the one in the cache."""
    candidates = []
    mirror = os.environ.get("SEBS_DATA_MIRROR")
    if mirror:
        candidates += sorted(Path(mirror).expanduser().rglob(remote.name))
    candidates.append(cache_folder() / remote.name)
    return [path for path in candidates if path.is_file()]


def _intact_copy(remote: Remote) -> Path | None:
    """Return the first local copy that has the right checksum, if there is one."""
    import pooch

    for path in _local_copies(remote):
        if pooch.file_hash(str(path)) == remote.sha256:
            return path
    return None


def _download(remote: Remote) -> Path:
    """Download a file of which this machine has no intact copy."""
    import pooch

    pooch.get_logger().setLevel("ERROR")
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT)
    try:
        path = pooch.retrieve(remote.url, remote.sha256, remote.name, cache_folder(), downloader=downloader)
    except (OSError, ValueError) as error:
        problem = f"{remote.name} could not be downloaded: {_cause_of(error)}."
        if _local_copies(remote):
            problem += " The copy on this machine has the wrong checksum."
        raise NotFetchedError(
            f"{problem} Try again with a network, or set SEBS_DATA_MIRROR to a folder that holds the file."
        ) from error
    return Path(path)


def _cause_of(error: Exception) -> str:
    """Put the reason for a failed download into words."""
    if isinstance(error, ValueError):
        return "what arrived has the wrong checksum"
    response = getattr(error, "response", None)
    if response is not None:
        return f"the server answered {response.status_code}"
    if hasattr(error, "request"):
        return "this machine seems to be offline"
    return f"{cache_folder()} cannot be written (SEBS_CACHE names another folder)"
