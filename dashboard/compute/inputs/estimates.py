"""Results that come in stages. A slow computation yields rough estimates first, and its exact result last."""

import collections
from collections.abc import Iterable
from typing import TypeVar

Result = TypeVar("Result")

GOLDEN_FRACTION = 0.618034
"""The fractional parts of its multiples spread a sample evenly over a record, however few are taken."""


def last_result(results: Iterable[Result]) -> Result:
    """Run a computation to its end and return its exact result, without keeping the estimates before it."""
    return collections.deque(results, maxlen=1).pop()
