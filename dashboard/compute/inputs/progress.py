"""Lets slow work say what it is doing and how far it has got. Where nobody listens, as in a script, that is ignored."""

import contextlib
import contextvars
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")


class Progress(NamedTuple):
    """What is being done, and how many of its parts are finished."""

    doing: str
    done: int
    total: int

    def __str__(self) -> str:
        """Write it as a sentence, such as "Solving the towers: 3 of 10."."""
        return f"{self.doing}: {self.done:,} of {self.total:,}."


Listener = Callable[[Progress], None]
_listener = contextvars.ContextVar[Listener | None]("listener", default=None)


@contextlib.contextmanager
def reported_to(listener: Listener) -> Iterator[None]:
    """Within this, the thread's reports go to the listener, which can stop the work by raising an error."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(doing: str, done: int, total: int) -> None:
    """Say how far the work has got."""
    listener = _listener.get()
    if listener is not None:
        listener(Progress(doing, done, total))


def counted(items: Collection[Item], doing: str) -> Iterator[Item]:
    """Yield the items, and report before each how many have been dealt with."""
    for done, item in enumerate(items):
        report(doing, done, len(items))
        yield item
