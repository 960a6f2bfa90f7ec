"""One cache of arrays and tables for all visitors, within a fixed size."""

import dataclasses
import functools
import inspect
import sys
import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeVar

import cachetools
import pandas as pd

MAX_BYTES = 384 * 2**20
MAX_PASSING_BYTES = 32 * 2**20
"""Quick answers to moved sliders are kept apart, so that a busy class pushes out no first page and no long mean."""
_BYTES_OF_AN_ENTRY = 2048
"""Counted for each value beside its data, so that many tiny values also fill the cache."""
_BYTES_OF_A_NUMBER = 8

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
        return value.size * _BYTES_OF_A_NUMBER + value.index.nbytes + _BYTES_OF_AN_ENTRY
    return int(getattr(value, "nbytes", sys.getsizeof(value))) + _BYTES_OF_AN_ENTRY


_store: cachetools.LRUCache[Hashable, Any] = cachetools.LRUCache(MAX_BYTES, _size)
_passing: cachetools.LRUCache[Hashable, Any] = cachetools.LRUCache(MAX_PASSING_BYTES, _size)
_guard = threading.Condition()


def shared(function: Function) -> Function:
    """Keep a function's results for all visitors.

    Visitors who ask at the same moment wait for one computation. Callers must not change the result.
    """
    return _kept_in(_store, function)


def shared_answer(function: Function) -> Function:
    """Keep quick answers as `shared` does. The function takes one request, which says if it `is_perturbed`."""
    lasting = _kept_in(_store, function)
    passing = _kept_in(_passing, function)

    @functools.wraps(function)
    def answer(request: Any) -> Any:
        return passing(request) if request.is_perturbed else lasting(request)

    return answer  # type: ignore[return-value]


def _kept_in(store: cachetools.LRUCache[Hashable, Any], function: Function) -> Function:
    decorate = cachetools.cached(store, key=lambda *arguments: (function, *arguments), condition=_guard)
    return decorate(function)  # type: ignore[return-value]


def has(function: Callable[..., Any], *arguments: Hashable) -> bool:
    """Say whether the result of a `shared` function for these arguments is at hand."""
    with _guard:
        return (inspect.unwrap(function), *arguments) in _store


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
    """Yield the arguments that make up a key, and the fields of those that are requests or tasks."""
    for argument in key if isinstance(key, tuple) else [key]:
        yield argument
        if dataclasses.is_dataclass(argument):
            yield from _fields(argument).values()
        elif isinstance(argument, tuple):
            yield from argument


def forget(owner: Hashable) -> None:
    """Drop whatever was computed from the `owner`, which is a data set that is no longer needed."""
    with _guard:
        for store in (_store, _passing):
            owned = [key for key in store if any(part is owner for part in _parts(key))]
            for key in owned:
                del store[key]


def clear() -> None:
    """Empty the cache."""
    with _guard:
        _store.clear()
        _passing.clear()
