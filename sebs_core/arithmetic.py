"""The small vocabulary in which the equations are written.

An ``@equation`` is an ordinary function. Called from Python, it runs in NumPy on numbers or arrays, in their own
precision. The same function is also compiled into the fast loops that solve many cells at once. To allow that, an
equation follows four rules:

- It writes its numbers as floats (``2.0``), and imports its constants by name.
- It chooses between values with `where`. An ``if`` is only for a choice that is the same in every cell.
- It takes its mathematics from this module. One call into the C library would make the loop many times slower.
- It calls other equations with positional arguments.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np

Real: TypeAlias = Any
"""A number, an array or a DataArray. Inside a compiled loop it is one single-precision number."""

Function = TypeVar("Function", bound=Callable[..., Any])

EQUATIONS: list[Callable[..., Any]] = []
"""Every function that has been marked with `equation`, in the order of definition."""

_SMALLEST_BASE = 1e-30  # stands in for zero, which has no logarithm


def equation(function: Function) -> Function:
    """Mark a function as one that compiled loops may call, and return it unchanged."""
    EQUATIONS.append(function)
    return function


def where(condition: Real, if_true: Real, if_false: Real) -> Real:
    """Choose between two values in each cell. Both are always computed."""
    return np.where(condition, if_true, if_false)


def minimum(a: Real, b: Real) -> Real:
    """Return the smaller of two values."""
    return np.minimum(a, b)


def maximum(a: Real, b: Real) -> Real:
    """Return the larger of two values."""
    return np.maximum(a, b)


def exp(x: Real) -> Real:
    """Return e to the power of `x`."""
    return np.exp(x)


def log(x: Real) -> Real:
    """Return the natural logarithm of a positive `x`."""
    return np.log(x)


def atan(x: Real) -> Real:
    """Return the angle, in radians, whose tangent is `x`."""
    return np.arctan(x)


sqrt = np.sqrt


@equation
def clip(x: Real, low: Real, high: Real) -> Real:
    """Return `x`, held between `low` and `high`. If the two bounds cross, `high` wins."""
    return minimum(maximum(x, low), high)


@equation
def power(x: Real, exponent: Real) -> Real:
    """Raise `x`, which must not be negative, to a positive exponent."""
    return exp(exponent * log(maximum(x, _SMALLEST_BASE)))
