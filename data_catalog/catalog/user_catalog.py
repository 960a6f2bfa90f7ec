"""Finds, reads and adds to the user's own `catalog.toml`, which gives names to their data sets."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from data_catalog.catalog.catalog_format import FORMAT, UserEntry, check_name, parse_catalog
from data_catalog.catalog.catalog_paths import source_as_opened, source_as_written
from data_catalog.catalog.names import BUILT_IN_PREFIX, gives_way, is_always_built_in
from data_catalog.files import read_text
from sebs_core.errors import InputError

_EMPTY_CATALOG = f"format = {FORMAT}\n"


def catalog_path() -> Path:
    """Say where the user's catalog is, or would be.

    Returns
    -------
    Path
        The absolute path of the file that `SEBS_CATALOG` names, or else of `catalog.toml` in the working folder.
    """
    path = Path(os.environ.get("SEBS_CATALOG") or "catalog.toml")
    return path.expanduser().absolute()


def read_catalog() -> dict[str, UserEntry]:
    """Read the user's catalog.

    Returns
    -------
    dict of str to UserEntry
        The data sets by name. There are none if the file does not exist.

    Raises
    ------
    InputError
        If the file has a mistake in it.
    """
    path = catalog_path()
    return parse_catalog(_text_of(path), path)


def is_built_in(name: str) -> bool:
    """Say whether a source stands for built-in data, and not for the user's own.

    A name that is newer than the first release gives way to a file, a folder or a catalog entry of that name. A catalog
    that cannot be read has no entries here: whoever opens the source reports its mistake.
    """
    if not gives_way(name):
        return is_always_built_in(name)
    try:
        return not Path(name).exists() and name not in read_catalog()
    except InputError:
        return True


def built_in_name(source: str) -> str | None:
    """Return the name of the built-in data that a source stands for, without any `builtin:`, or else None."""
    return source.removeprefix(BUILT_IN_PREFIX) if is_built_in(source) else None


def built_in_source(name: str) -> str:
    """Return the source that opens the built-in data of this name: the name itself, unless the user has taken it."""
    return name if is_built_in(name) else BUILT_IN_PREFIX + name


def is_listed(name: str, sources: Sequence[str | Path]) -> bool:
    """Say whether the catalog already has this name for these sources.

    It raises `InputError` if the name is not allowed, or is taken by other sources.
    """
    path = catalog_path()
    check_name(name, str(path))
    entry = read_catalog().get(name)
    if entry is None:
        return False

    written = [source_as_written(source, path) for source in sources]
    opened = tuple(source_as_opened(source, path) for source in written)
    if entry.sources != opened:
        raise InputError(
            f"{path}: the name {name} is taken by {', '.join(entry.sources)}. Choose another, or remove that entry."
        )
    return True


def add_entry(name: str, title: str, sources: Sequence[str | Path]) -> None:
    """Add a data set to the catalog. If it is there already, with the same sources, it stays as the user has it."""
    from filelock import FileLock

    if is_listed(name, sources):
        return
    path = catalog_path()
    real_path = path.resolve()  # a catalog that is a symbolic link stays one
    try:
        real_path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(_hidden_sibling(real_path, "lock")):
            if is_listed(name, sources):  # another command may have added it during the wait for the lock
                return
            text = _text_with_entry(path, name, title, sources)
            parse_catalog(text, path)  # a catalog that could not be read back is never written
            _replace_in_one_step(real_path, text)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Name another file in SEBS_CATALOG.") from error


def _text_of(path: Path) -> str:
    return read_text(path) if path.exists() else _EMPTY_CATALOG


def _text_with_entry(path: Path, name: str, title: str, sources: Sequence[str | Path]) -> str:
    """Return the catalog's text with one more data set. The user's comments and layout are kept."""
    import tomlkit

    document = tomlkit.parse(_text_of(path))
    datasets = document.setdefault("datasets", tomlkit.table(is_super_table=True))
    written = [source_as_written(source, path) for source in sources]
    datasets[name] = {"title": title, "sources": written}
    return tomlkit.dumps(document)


def _replace_in_one_step(path: Path, text: str) -> None:
    """Give a file new text, in such a way that no reader ever sees half of it. The file keeps its permissions."""
    draft = _hidden_sibling(path, "partial")
    draft.write_text(text, encoding="utf-8")
    if path.exists():
        shutil.copymode(path, draft)
    draft.replace(path)


def _hidden_sibling(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name}.{ending}")
