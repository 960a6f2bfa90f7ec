"""What a `catalog.toml` may hold, and what it means. The format is released, so every such file must keep working.

A small catalog looks like this::

    format = 1

    [datasets.my-tower]
    title = "The tower in the meadow"
    sources = ["tower.csv", "grids/*.nc"]
    start = 2008-07-01
    set = { canopy_height = "30 cm" }
"""

import datetime
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from data_catalog import conventions
from data_catalog.catalog.catalog_paths import absolute_path, source_as_opened
from data_catalog.catalog.names import is_always_built_in
from data_catalog.files import parse_toml
from data_catalog.grids import Box
from sebs_core.errors import InputError, did_you_mean

FORMAT = 1

RESERVED_NAMES = ("own", "uploaded", "gldas", "era5-land")
"""The app's names for a visitor's own data, and the names of the data services."""

_NAME = re.compile(r"[a-z0-9_.-]*[a-z0-9][a-z0-9_.-]*")  # at least one letter or digit, so that `..` is no name


@dataclass(frozen=True)
class UserEntry:
    """A data set in the user's catalog.

    Attributes
    ----------
    title : str
        Its name in menus.
    sources : tuple of str
        Absolute paths and globs, or built-in names.
    options : dict
        Those keyword arguments of `open_dataset` that the entry gives. `site` and `dem` are absolute Paths, and `bbox`
        is four floats. `start`, `end`, `inputs` and `downscale` are text, and `monthly` is true or false. `settings`
        is the table `set`, as it was written.
    """

    title: str
    sources: tuple[str, ...]
    options: dict[str, Any] = field(default_factory=dict)


def _is_text(value: object) -> bool:
    return isinstance(value, str) and value.strip() != "" and "\x00" not in value


def _is_date(value: object) -> bool:
    return _is_text(value) or isinstance(value, datetime.date)


def _is_box(value: object) -> bool:
    if not isinstance(value, list) or len(value) != len(Box._fields):
        return False
    # `isinstance` would take true and false for numbers.
    return all(type(edge) in (int, float) and math.isfinite(edge) for edge in value)


class _ValueRule(NamedTuple):
    """The test that a key's value must pass, and the words that ask for such a value."""

    accepts: Callable[[object], bool]
    description: str


_TEXT = _ValueRule(_is_text, "text in quotes")

_OPTIONAL_KEYS = {
    "title": _TEXT,
    "site": _TEXT,
    "dem": _TEXT,
    "inputs": _TEXT,
    "downscale": _TEXT,
    "bbox": _ValueRule(_is_box, "west, south, east and north, as in `bbox = [73, 25, 105, 40]`"),
    "start": _ValueRule(_is_date, "a date, as in `start = 2008-07-01`"),
    "end": _ValueRule(_is_date, "a date, as in `end = 2008-07-01`"),
    "monthly": _ValueRule(lambda value: isinstance(value, bool), "true or false"),
    "set": _ValueRule(lambda value: isinstance(value, dict), 'a table, as in `set = { canopy_height = "30 cm" }`'),
}
_ENTRY_KEYS = ("sources", *_OPTIONAL_KEYS)


def check_name(name: str, origin: str) -> None:
    """Refuse a name that a user's data set cannot have. `origin` is the file or option that gave it."""
    if not _NAME.fullmatch(name):
        raise InputError(f"{origin}: {name!r} cannot name a data set. Use lower-case letters, digits, -, _ and dots.")
    if is_always_built_in(name) or name in RESERVED_NAMES:
        raise InputError(f"{origin}: the name {name} is built in. Choose another, such as my-{name}.")


def parse_catalog(text: str, path: Path) -> dict[str, UserEntry]:
    """Return the data sets, by name, in the text of the catalog at `path`. A mistake raises `InputError`."""
    document = parse_toml(text, str(path), "Put text in quotes, and write paths with forward slashes.")
    _check_top_level(document, path)

    datasets = document.get("datasets", {})
    if not isinstance(datasets, dict) or not all(isinstance(table, dict) for table in datasets.values()):
        raise InputError(f"{path}: a data set has no table of its own. Begin each with `[datasets.NAME]`.")
    return {name: _parse_entry(name, table, path) for name, table in datasets.items()}


def _check_top_level(document: dict[str, Any], path: Path) -> None:
    """Check the format's version and the keys beside it. A newer format comes first, as it may have other keys."""
    version = document.get("format")
    if type(version) is int and version > FORMAT:
        raise InputError(f"{path} has format {version}, from a newer release. Upgrade SEBS Explorer.")
    _check_keys(document, ("format", "datasets"), str(path))
    if type(version) is not int or version != FORMAT:
        raise InputError(f"{path} does not state a known format. Begin it with `format = {FORMAT}`.")


def _check_keys(keys: Iterable[str], known: Sequence[str], origin: str) -> None:
    for key in keys:
        if key not in known:
            remedy = did_you_mean(key.lower(), known, f"Choose from {', '.join(known)}.")
            raise InputError(f"{origin}: {key!r} is not a known key. {remedy}")


def _parse_entry(name: str, table: dict[str, Any], path: Path) -> UserEntry:
    check_name(name, str(path))
    origin = f"{path}, data set {name}"
    _check_for_unquoted_dot(name, table, origin)
    _check_keys(table, _ENTRY_KEYS, origin)
    sources = _parse_sources(table.get("sources"), path, origin)

    options = {}
    for key, value in table.items():
        if key != "sources":
            option = "settings" if key == "set" else key
            options[option] = _parse_value(key, value, path, origin)
    title = options.pop("title", name)
    return UserEntry(title, sources, options)


def _check_for_unquoted_dot(name: str, table: dict[str, Any], origin: str) -> None:
    """Explain a heading such as `[datasets.v2.1]`, which TOML reads as a table `1` inside a data set `v2`."""
    for key, value in table.items():
        looks_like_entry = isinstance(value, dict) and "sources" in value
        if looks_like_entry and key not in _ENTRY_KEYS:
            raise InputError(f'{origin}: a name with a dot needs quotes. Write `[datasets."{name}.{key}"]`.')


def _parse_sources(value: Any, path: Path, origin: str) -> tuple[str, ...]:
    """Read `sources`, which is one source or a list of them."""
    sources = value if isinstance(value, list) else [value]
    if not sources or not all(_is_text(source) for source in sources):
        raise InputError(f'{origin}: sources must name its files. Write `sources = ["tower.csv", "grids/*.nc"]`.')
    return tuple(source_as_opened(source, path) for source in sources)


def _parse_value(key: str, value: Any, path: Path, origin: str) -> Any:
    """Check the value of an optional key, and put it in the form that `UserEntry` describes."""
    rule = _OPTIONAL_KEYS[key]
    if not rule.accepts(value):
        raise InputError(f"{origin}: {key} cannot be {value!r}. Give {rule.description}.")
    if key in ("site", "dem"):
        return absolute_path(value, path.parent)
    if key in ("start", "end"):
        return str(value)
    if key == "bbox":
        return tuple(float(edge) for edge in value)
    if key == "set":
        conventions.checked_settings(value, origin)
    return value
