"""Converts between a source as `catalog.toml` writes it and the same source as it is opened.

A source is a built-in name, a path or a glob. In the file, a relative path starts from the catalog's own folder.
"""

import glob
import os
import re
from pathlib import Path

from data_catalog.catalog.names import BUILT_IN_PREFIX, built_in_names, gives_way, is_always_built_in

_GLOB_CHARACTER = re.compile(r"[*?[]")


def absolute_path(path: str | Path, start: Path) -> Path:
    """Return a path without `~` or `..` in it. A relative one is taken from the folder `start`."""
    expanded = os.path.expanduser(path)  # noqa: PTH111 (Path.expanduser raises on an unknown user, as in `~nobody`)
    return Path(os.path.normpath(start / expanded))


def source_as_written(source: str | Path, catalog: Path) -> str:
    """Return the text that stands for a source in the catalog file.

    A path under the catalog's folder is written as a relative one, so that the two can be moved together.
    """
    if is_always_built_in(source):
        return str(source)
    path = absolute_path(source, Path.cwd())
    folder = absolute_path(catalog.parent, Path.cwd())
    if not path.is_relative_to(folder):
        return path.as_posix()

    relative = path.relative_to(folder).as_posix()
    would_be_misread = relative in built_in_names() or relative.startswith(("~", BUILT_IN_PREFIX))
    return f"./{relative}" if would_be_misread else relative


def source_as_opened(source: str, catalog: Path) -> str:
    """Return the built-in name, absolute path or absolute glob that a source in the catalog file stands for."""
    if is_always_built_in(source):
        return source
    path = absolute_path(source, catalog.parent)
    if gives_way(source) and not path.exists():
        return BUILT_IN_PREFIX + source
    is_glob = _GLOB_CHARACTER.search(source) and not path.exists()
    if not is_glob:
        return str(path)

    # Brackets in the name of the catalog's own folder are no part of the pattern.
    escaped_folder = Path(glob.escape(str(catalog.parent)))
    return str(absolute_path(source, escaped_folder))
