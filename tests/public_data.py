"""Where the test data lies, which part of it is public, and how a test that needs more than that part is skipped."""

import os
from pathlib import Path, PurePosixPath

import pytest

from data_catalog.catalog import examples
from data_catalog.catalog.remote_files import Remote

_ROOT = Path(__file__).resolve().parents[1]
_BESIDE_THE_PROJECT = _ROOT.parent / "shared" / "data"
_USUAL_FOLDER = _BESIDE_THE_PROJECT if _BESIDE_THE_PROJECT.is_dir() else _ROOT / "test-data"
FOLDER = Path(os.environ.get("SEBS_TEST_DATA") or _USUAL_FOLDER).resolve()

_AMERIFLUX_DOWNLOAD = Remote(
    "https://raw.githubusercontent.com/chuhousen/amerifluxr/009d2c8e57d850573d22839f5c187d8ae9f815db"
    "/inst/extdata/AMF_US-CRT_BASE-BADM_2-5.zip",
    "3be016ac3b2048cd662d095a59aa0de9aed1a5bd6c5a6738e2c656e781fe76e2",
    1_818_320,
)
_WHOLLY_PUBLIC = {
    "tower_workspaces": examples.OTHER_TOWERS,
    "grids/gldas_2022": examples.GLDAS_2022,
    "grids/landcover_igbp": examples.LAND_COVER,
    "grids/wrf_tibet_30km": examples.WRF_TIBET,
    "scenes/l8_c1_sudan": examples.SUDAN,
}
_PARTLY_PUBLIC = {
    "tower_formats": (*examples.TIBET_TOWERS, _AMERIFLUX_DOWNLOAD),
    "scenes/everest_dem": examples.EVEREST,
}
PUBLIC_FILES = {
    f"{folder}/{remote.name}": remote
    for folder, remotes in (_WHOLLY_PUBLIC | _PARTLY_PUBLIC).items()
    for remote in remotes
}
"""Each file that has a public address, by its path in the test data."""


def has_everything(folder):
    return (folder / "check_cells.csv").exists()


def has_the_public_files(folder):
    return all((folder / path).is_file() for path in PUBLIC_FILES)


class PublicPart:
    """Stands for a folder of which only the public files are here, and skips the test that reaches for any other.

    A step into a public file, or into a folder that is wholly public, gives a plain Path.
    """

    def __init__(self, root, inside=""):
        self._root = root
        self._inside = PurePosixPath(inside)

    def __truediv__(self, name):
        __tracebackhide__ = True  # So that pytest reports the line of the test.
        inside = self._inside / name
        if str(inside) in PUBLIC_FILES or _is_wholly_public(inside):
            return self._root / inside
        if any(inside in PurePosixPath(path).parents for path in PUBLIC_FILES):
            return PublicPart(self._root, inside)
        return _skip(inside)

    def glob(self, pattern):
        __tracebackhide__ = True
        if not _is_wholly_public(self._inside / pattern):
            _skip(self._inside / pattern)
        return (self._root / self._inside).glob(pattern)

    def __fspath__(self):
        """Any other use of the folder may need any file in it."""
        __tracebackhide__ = True
        _skip(self._inside if self._inside.parts else "all")

    __str__ = iterdir = __fspath__

    def rglob(self, pattern):
        __tracebackhide__ = True
        _skip(self._inside / "**" / pattern)


def _is_wholly_public(inside):
    return any(inside.is_relative_to(folder) for folder in _WHOLLY_PUBLIC)


def _skip(inside):
    __tracebackhide__ = True
    pytest.skip(f"needs {inside} of the test data, and only the public part is here")
