"""ZIP, tar and gzip files, unpacked within a limit into a temporary folder."""

import contextlib
import functools
import gzip
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple, cast

from sebs_core.errors import InputError

ARCHIVE_SUFFIXES = (".zip", ".tar", ".gz", ".tgz")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
"""Excel's workbooks are ZIP files too, but they are read whole."""

# A small archive can unpack to fill a disk, so both its bytes and its files are limited.
MAX_BYTES = 8 * 2**30
MAX_MEMBERS = 5000

_ZIP_SIGNATURE = b"PK\x03\x04"
_COPY_BYTES = 2**20
_LONGEST_NAME_BYTES = 200
_FORBIDDEN_IN_NAMES = re.compile(r'[\x00-\x1f<>:"|?*]')
_UNPACKING_ERRORS = (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, OSError, RuntimeError)


class _Member(NamedTuple):
    """A file inside an archive."""

    name: str
    stated_bytes: int
    """Its size according to the archive, which may be false. A gzip file states none."""
    open: Callable[[], object]


def is_archive(path: Path) -> bool:
    """Say whether a file is an archive, by its name or its first bytes.

    The name alone will not do, because the Climate Data Store gives some ZIP files the suffix `.nc`.
    """
    suffix = path.suffix.lower()
    if not path.is_file() or suffix in WORKBOOK_SUFFIXES:
        return False
    try:
        with path.open("rb") as file:
            signature = file.read(len(_ZIP_SIGNATURE))
    except OSError:
        return False
    return suffix in ARCHIVE_SUFFIXES or signature == _ZIP_SIGNATURE


def safe_name(name: str) -> str:
    """Reduce a name from an archive or an upload to a plain file name, which cannot lead out of its folder."""
    last_part = PurePosixPath(name.replace("\\", "/")).name
    plain = _FORBIDDEN_IN_NAMES.sub("_", last_part).strip(". ")
    # A long name keeps its end, where the suffix is.
    ending = plain.encode(errors="replace")[-_LONGEST_NAME_BYTES:]
    return ending.decode(errors="ignore") or "file"


def check_unpacked_size(path: Path, limit: int) -> None:
    """Raise an InputError if an archive says that it holds over `limit` bytes, or holds too many files."""
    total_bytes = 0
    with _open_members(path) as members:
        for count, member in enumerate(members, start=1):
            total_bytes += member.stated_bytes
            if total_bytes > limit or count > MAX_MEMBERS:
                raise _too_large(path, limit)


def unpack(path: Path, folder: Path, limit: int = MAX_BYTES) -> list[Path]:
    """Unpack the files of an archive, leaving out links and hidden files.

    Parameters
    ----------
    path
        A ZIP, tar or gzip file.
    folder
        Every file goes straight into this folder, whatever its path in the archive.
    limit
        The most bytes that may be written. They are counted as they come, since the stated sizes may be false.

    Returns
    -------
    The paths of the new files.
    """
    check_unpacked_size(path, limit)
    unpacked = []
    bytes_written = 0
    with _open_members(path) as members:
        for member in members:
            if _is_hidden(member.name):
                continue
            target = folder / safe_name(member.name)
            if target.exists():
                raise InputError(
                    f"{path.name} has two files named {target.name}. Unpack it yourself, and give the one you want."
                )
            with cast(IO[bytes], member.open()) as source, target.open("wb") as copy:
                while block := source.read(_COPY_BYTES):
                    bytes_written += copy.write(block)
                    if bytes_written > limit:
                        raise _too_large(path, limit)
            unpacked.append(target)
    return unpacked


def unpacked_members(path: Path) -> list[Path]:
    """Return the files of an archive, in a temporary folder. It is unpacked again only if it has changed."""
    status = path.stat()
    return _unpack_once(path.resolve(), status.st_size, status.st_mtime_ns)


@functools.cache
def _unpack_once(path: Path, size: int, modified: int) -> list[Path]:
    """Unpack an archive into a new folder. Its size and time are arguments only to tell its versions apart."""
    folder = tempfile.mkdtemp(dir=_temporary_folder().name)
    return unpack(path, Path(folder))


@functools.cache
def _temporary_folder() -> tempfile.TemporaryDirectory[str]:
    """Return a folder that lasts as long as the process, since grids are read lazily."""
    return tempfile.TemporaryDirectory(prefix="sebs-", ignore_cleanup_errors=True)


@contextlib.contextmanager
def _open_members(path: Path) -> Iterator[Iterator[_Member]]:
    """Open an archive of any kind, and give its plain files one by one. Damage becomes an InputError."""
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as zip_file:
                yield _zip_members(zip_file)
        elif tarfile.is_tarfile(path):
            with tarfile.open(path) as tar_file:
                yield _tar_members(tar_file)
        else:
            only_member = _Member(path.stem, 0, functools.partial(gzip.open, path))
            yield iter([only_member])
    except _UNPACKING_ERRORS as error:
        raise InputError(f"{path.name} is damaged or cannot be unpacked ({error}). Download it again.") from error


def _zip_members(archive: zipfile.ZipFile) -> Iterator[_Member]:
    for entry in archive.infolist():
        if not entry.is_dir():
            yield _Member(entry.filename, entry.file_size, functools.partial(archive.open, entry))


def _tar_members(archive: tarfile.TarFile) -> Iterator[_Member]:
    for entry in archive:
        if entry.isfile():
            yield _Member(entry.name, entry.size, functools.partial(archive.extractfile, entry))


def _is_hidden(name: str) -> bool:
    """Say whether a member is one of the files that an operating system adds for its own use."""
    return "__MACOSX" in name or PurePosixPath(name).name.startswith(".")


def _too_large(path: Path, limit: int) -> InputError:
    return InputError(
        f"{path.name} unpacks to over the limit of {limit / 2**30:.2g} GiB or {MAX_MEMBERS:,} files. "
        "Unpack it yourself, and give the files that are needed."
    )
