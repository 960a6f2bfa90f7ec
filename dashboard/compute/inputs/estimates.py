"""Results that come in stages. A slow computation yields rough estimates first, and its exact result last."""

import collections
import threading
from collections.abc import Callable, Generator, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

Result = TypeVar("Result")

GOLDEN_FRACTION = 0.618034
"""The fractional parts of its multiples spread a sample evenly over a record, however few are taken."""


def last_result(results: Iterable[Result]) -> Result:
    """Run a computation to its end and return its exact result, without keeping the estimates before it."""
    return collections.deque(results, maxlen=1).pop()


@dataclass
class _Run:
    """A computation in stages, which any of its followers can take one stage further."""

    stages: Generator[Any, None, None]
    followers: int = 0
    newest: Any = None
    error: BaseException | None = None
    advancing: threading.Lock = field(default_factory=threading.Lock)

    def stage_after(self, seen: Any) -> Any:
        """Return a stage that is newer than the one that was seen, or None if that was the last."""
        if self.newest is not seen:
            return self.newest
        with self.advancing:
            if self.error is not None:
                raise self.error
            if self.newest is seen:
                try:
                    self.newest = next(self.stages, seen)
                except BaseException as error:
                    self.error = error
                    raise
            return None if self.newest is seen else self.newest


_runs: dict[Hashable, _Run] = {}
_guard = threading.RLock()  # The garbage collector may close a follower in a thread that already holds it.


def followed_together(
    key: Hashable, start: Callable[[], Generator[Result, None, None]]
) -> Generator[Result, None, None]:
    """Yield the stages of a computation that runs only once, however many visitors follow it under the same key.

    Whoever comes late begins at the newest stage. The work stops when its last follower closes this generator.
    """
    with _guard:
        if key not in _runs:
            _runs[key] = _Run(start())
        run = _runs[key]
        run.followers += 1
    try:
        stage = run.stage_after(None)
        while stage is not None:
            yield stage
            stage = run.stage_after(stage)
    finally:
        with _guard:
            run.followers -= 1
            is_abandoned = run.followers == 0
            if is_abandoned:
                del _runs[key]
        if is_abandoned:
            run.stages.close()
