"""Guards a folder that is fetched into.

Such a folder holds one box of one service, which a hidden file records. A download stays in a hidden subfolder until it
has been checked, so every file with a visible name is whole.
"""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from data_catalog.catalog.transfer import Transfer
from data_catalog.grids import Box
from sebs_core.errors import InputError

_RECORD_FILE = ".fetch.json"
_LOCK_FILE = ".fetch.lock"
_PARTIAL_FOLDER = ".partial"
_SECONDS_BETWEEN_TRIES = 0.2


@contextmanager
def claim(folder: Path, service: str, box: Box) -> Iterator[None]:
    """Lock a folder for one fetch. A folder that is in use, or that holds anything else, is refused."""
    from filelock import FileLock, Timeout

    record: dict[str, object] = {"service": service, "bbox": list(box)}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _check_contents(folder, record)  # before the lock, so that no lock file is left among someone else's files
        with FileLock(folder / _LOCK_FILE, timeout=0):
            _check_contents(folder, record)
            if not _has_visible_files(folder):
                (folder / _RECORD_FILE).write_text(json.dumps(record))
            with _scratch_folder(folder / _PARTIAL_FOLDER):
                yield
    except Timeout as error:
        raise InputError(f"{folder} is being fetched into by another command. Wait for it to end.") from error
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror or error}. Mend that, or name another folder with --into."
        ) from error


@contextmanager
def claim_in_cache(folder: Path, transfer: Transfer) -> Iterator[None]:
    """Lock a folder of the cache for one fetch. If it is in use, wait until it is free or the transfer is cancelled."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / _LOCK_FILE, timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        while not lock.is_locked:
            try:
                lock.acquire()
            except Timeout:
                transfer.pause(_SECONDS_BETWEEN_TRIES)
        with _scratch_folder(folder / _PARTIAL_FOLDER):
            yield
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror or error}. Mend that, or name another folder in SEBS_CACHE."
        ) from error
    finally:
        lock.release()


def partial_path(path: Path) -> Path:
    """Return where the file that is to become `path` lies until it has been checked."""
    return path.parent / _PARTIAL_FOLDER / path.name


def finish(path: Path) -> None:
    """Move a checked download to `path`, once all of it has reached the disk."""
    download = partial_path(path)
    with download.open("rb+") as file:
        os.fsync(file.fileno())
    download.replace(path)


@contextmanager
def _scratch_folder(folder: Path) -> Iterator[None]:
    """Provide an empty folder, whatever a killed command left in it, and remove it afterwards."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    try:
        yield
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _has_visible_files(folder: Path) -> bool:
    return any(not path.name.startswith(".") for path in folder.iterdir())


def _check_contents(folder: Path, wanted: dict[str, object]) -> None:
    """Refuse a folder that has files, unless its record says that they are of the wanted service and box."""
    if not _has_visible_files(folder):
        return
    contents = "files that were not fetched into it"
    with suppress(FileNotFoundError, ValueError, KeyError, TypeError):  # the record is absent or damaged
        record = json.loads((folder / _RECORD_FILE).read_text())
        if record == wanted:
            return
        edges = " ".join(f"{edge:g}" for edge in record["bbox"])
        contents = f"{record['service']} for the box {edges}"
    raise InputError(f"{folder} holds {contents}. Choose another --name, or an empty folder with --into.")
