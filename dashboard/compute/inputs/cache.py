"""One cache of arrays and tables for all visitors, within a fixed size."""

import dataclasses
import sys
import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeVar

import cachetools
import pandas as pd

MAX_BYTES = 384 * 2**20
_BYTES_OF_AN_ENTRY = 2048
"""Counted for each value beside its data, so that many tiny values also fill the cache."""

Function = TypeVar("Function", bound=Callable[..., Any])


def _fields(value: Any) -> dict[str, Any]:
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


def _size(value: Any) -> int:
    """Estimate the bytes that a value holds. A result's request points to data that is held anyway, so it is free."""
    if dataclasses.is_dataclass(value):
        return sum(_size(part) for name, part in _fields(value).items() if name != "request")
    if isinstance(value, dict):
        return sum(map(_size, value.values()))
    if isinstance(value, tuple):
        return sum(map(_size, value))
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage().sum()) + _BYTES_OF_AN_ENTRY
    return int(getattr(value, "nbytes", sys.getsizeof(value))) + _BYTES_OF_AN_ENTRY


_store: cachetools.LRUCache[Hashable, Any] = cachetools.LRUCache(MAX_BYTES, _size)
_guard = threading.Condition()


def shared(function: Function) -> Function:
    """Keep a function's results for all visitors.

    Visitors who ask at the same moment wait for one computation. Callers must not change the result.
    """
    decorate = cachetools.cached(_store, key=lambda *arguments: (function, *arguments), condition=_guard)
    return decorate(function)  # type: ignore[return-value]


def recall(key: Hashable) -> Any:
    """Return what `remember` stored under the key, or None."""
    with _guard:
        return _store.get(key)


def remember(key: Hashable, value: Any) -> None:
    """Store a value, unless it is larger than the whole cache."""
    with _guard:
        if _size(value) <= MAX_BYTES:
            _store[key] = value


def _parts(key: Any) -> Iterator[Any]:
    """Yield the arguments that make up a key, and the fields of those that are requests."""
    for argument in key if isinstance(key, tuple) else [key]:
        yield argument
        if dataclasses.is_dataclass(argument):
            yield from _fields(argument).values()


def forget(owner: Hashable) -> None:
    """Drop whatever was computed from the `owner`, which is a data set that is no longer needed."""
    with _guard:
        owned = [key for key in _store if any(part is owner for part in _parts(key))]
        for key in owned:
            del _store[key]


def clear() -> None:
    """Empty the cache."""
    with _guard:
        _store.clear()
