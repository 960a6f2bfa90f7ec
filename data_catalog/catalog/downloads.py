"""Finds the files of the public examples on this machine, or downloads them once into the user's cache.

The folder that `SEBS_DATA_MIRROR` names is searched first, so a copy of one machine's cache serves a classroom that has
no network.
"""

import contextlib
import hashlib
import os
import uuid
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from cachetools.func import ttl_cache

from data_catalog.catalog.remote_files import DownloadError, NotFetchedError, Remote, arrivals
from data_catalog.catalog.transfer import Size, Transfer

_SECONDS_A_LISTING_LASTS = 60
"""A menu asks about every example in turn, and the mirror is searched only once for all of them."""


def cache_folder() -> Path:
    """Return the folder that downloads go into: the one that `SEBS_CACHE` names, or else the user's cache."""
    import pooch

    return Path(os.environ.get("SEBS_CACHE") or pooch.os_cache("sebs-explorer"))


def size_of(remotes: Collection[Remote]) -> Size:
    """Return what downloading all of these files would transfer."""
    return Size(sum(remote.byte_count for remote in remotes), len(remotes))


def absent_files(remotes: Iterable[Remote]) -> list[Remote]:
    """List the files that neither the mirror nor the cache has. To be quick, it goes by their names alone."""
    return [remote for remote, copies in _local_copies(remotes) if not copies]


def are_on_disk(remotes: Sequence[Remote]) -> bool:
    """Say whether this machine seems to have all of these files."""
    return not absent_files(remotes)


def fetch_examples(remotes: Sequence[Remote], transfer: Transfer | None = None, subject: str = "") -> list[Path]:
    """Return a local copy of each file, and download those that are absent or damaged.

    Each file is kept as soon as it is whole, so a download that was stopped goes on from the files that it lacks.

    Parameters
    ----------
    remotes : sequence of Remote
        The files of one or more catalog entries.
    transfer : Transfer, optional
        Permits, follows and stops the download. It is not begun if nothing is lacking.
    subject : str, optional
        What the transfer calls the files. By default they go by the name of the first.

    Returns
    -------
    list of Path
        Files that have the right checksums, in the order of `remotes`.

    Raises
    ------
    OfflineError
        If a file is needed and its server cannot be reached.
    NotFetchedError
        If it cannot be downloaded or saved for any other reason.
    """
    transfer = transfer or Transfer()
    _files_under.cache_clear()
    paths = {}
    for remote, copies in _local_copies(remotes):
        intact = next((path for path in copies if is_intact(path, remote)), None)
        if intact is not None:
            paths[remote] = intact

    lacking = [remote for remote in dict.fromkeys(remotes) if remote not in paths]
    if lacking:
        transfer.begin(subject or _named_after_the_first(lacking), size_of(lacking))
        paths |= _download(lacking, transfer)
    return [paths[remote] for remote in remotes]


def is_intact(path: Path, remote: Remote) -> bool:
    """Say whether a file can be read, and has the checksum of the public one."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == remote.sha256
    except OSError:
        return False


def _local_copies(remotes: Iterable[Remote]) -> Iterator[tuple[Remote, list[Path]]]:
    """Yield each file with those of its name: first any in the mirror, then the one in the cache."""
    mirror = os.environ.get("SEBS_DATA_MIRROR")
    for remote in remotes:
        in_mirror = _files_under(mirror).get(remote.name, []) if mirror else []
        candidates = [folder / remote.name for folder in (*in_mirror, cache_folder())]
        yield remote, [path for path in candidates if path.is_file()]


@ttl_cache(maxsize=1, ttl=_SECONDS_A_LISTING_LASTS)
def _files_under(top: str) -> dict[str, list[Path]]:
    """Return, for the name of each file anywhere under a folder, the folders that hold a file of that name."""
    folders: dict[str, list[Path]] = {}
    for folder, _, names in sorted(os.walk(Path(top).expanduser())):
        for name in names:
            folders.setdefault(name, []).append(Path(folder))
    return folders


def _named_after_the_first(remotes: Sequence[Remote]) -> str:
    if len(remotes) == 1:
        return remotes[0].name
    return f"{remotes[0].name} (the first of {len(remotes)} files)"


def _download(remotes: Sequence[Remote], transfer: Transfer) -> dict[Remote, Path]:
    """Download files of which this machine has no intact copy."""
    try:
        with contextlib.closing(arrivals(remotes, transfer)) as files:
            return {remote: _save(remote, content) for remote, content in files}
    except DownloadError as error:
        problem = str(error)
        if are_on_disk([error.remote]):
            problem += " The copy on this machine has the wrong checksum."
        remedy = "Try again with a network, or set SEBS_DATA_MIRROR to a folder that holds the file."
        raise error.kind(f"{problem} {remedy}") from error


def _save(remote: Remote, content: bytes) -> Path:
    """Write a file into the cache. It takes its name only once it is whole."""
    path = cache_folder() / remote.name
    unfinished = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            unfinished.write_bytes(content)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise NotFetchedError(
            f"{remote.name} could not be saved in {path.parent} ({error.strerror}). Set SEBS_CACHE to another folder."
        ) from error
    return path
