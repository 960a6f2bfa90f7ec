"""The compiled forms of the functions in `arithmetic`.

A branch, or a call into the C library, stops LLVM from vectorising a loop. So a choice is one `select` instruction,
and exp, log and atan are short series that are good to single precision.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from sebs_core.arithmetic import atan, clip, exp, log, maximum, minimum, where

_INT32 = ir.IntType(32)
_FLOAT32 = ir.FloatType()
_MANTISSA_BITS = 23  # of a float32, whose exponent is in the bits above them
_BITS_OF_ROOT_HALF = int(np.float32(0.5**0.5).view(np.int32))

_LN2 = math.log(2.0)
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS  # adding it leaves the nearest integer in the low bits of a float32
_LARGEST_EXPONENT = 60.0

_HALF_PI = math.pi / 2.0
_TAN_PI_OVER_8 = 0.41421357
_TAN_3_PI_OVER_8 = 2.4142135


@intrinsic
def _select(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """Choose between two values without a branch."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(*arguments)

    return if_true(types.boolean, if_true, if_false), generate


@intrinsic
def _times_power_of_two(_: Any, x: Any, rounded: Any) -> Any:
    """Return x 2^n, where the low bits of `rounded` hold n, by adding n to the exponent of x."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], _INT32)
        n = builder.bitcast(arguments[1], _INT32)
        in_exponent = builder.shl(n, _INT32(_MANTISSA_BITS))
        return builder.bitcast(builder.add(bits, in_exponent), _FLOAT32)

    return types.float32(types.float32, types.float32), generate


@intrinsic
def _mantissa_and_exponent(_: Any, x: Any) -> Any:
    """Return m and n such that x = m 2^n and m lies between 1/sqrt(2) and sqrt(2)."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], _INT32)
        above_root_half = builder.sub(bits, _INT32(_BITS_OF_ROOT_HALF))
        n = builder.ashr(above_root_half, _INT32(_MANTISSA_BITS))
        in_exponent = builder.shl(n, _INT32(_MANTISSA_BITS))
        m = builder.bitcast(builder.sub(bits, in_exponent), _FLOAT32)
        return cgutils.pack_array(builder, [m, builder.sitofp(n, _FLOAT32)])

    return types.UniTuple(types.float32, 2)(types.float32), generate


def _where(condition: bool, if_true: float, if_false: float) -> float:
    return _select(condition, if_true, if_false)


def _minimum(a: float, b: float) -> float:
    return _select(a < b, a, b)


def _maximum(a: float, b: float) -> float:
    return _select(a > b, a, b)


def _exp(x: float) -> float:
    """Return e^x as 2^n e^r, with |r| <= ln(2)/2 and e^r from its Taylor series. Arguments beyond 60 saturate."""
    x = clip(x, -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
    rounded = x / _LN2 + _ROUNDER
    n = rounded - _ROUNDER
    r = x - n * _LN2
    r2 = r * r
    from_fourth_power = 1 / 24 + r * (1 / 120) + r2 * (1 / 720)
    from_second_power = 1 / 2 + r * (1 / 6) + r2 * from_fourth_power
    series = 1.0 + r + r2 * from_second_power
    return _times_power_of_two(series, rounded)


def _log(x: float) -> float:
    """Return ln(x) for a positive x = m 2^n, as n ln(2) + 2 artanh(s) with s = (m - 1)/(m + 1)."""
    m, n = _mantissa_and_exponent(x)
    s = (m - 1.0) / (m + 1.0)
    s2 = s * s
    series = 2.0 + s2 * (2 / 3 + s2 * (2 / 5 + s2 * (2 / 7)))
    return n * _LN2 + s * series


def _atan(x: float) -> float:
    """Return atan(x) by Gregory's series, after a turn by a multiple of pi/4 has brought it under pi/8."""
    size = abs(x)
    past_first_eighth = size > _TAN_PI_OVER_8
    turn = where(past_first_eighth, 0.5 * _HALF_PI, 0.0)
    rise = where(past_first_eighth, size - 1.0, size)
    run = where(past_first_eighth, size + 1.0, 1.0)

    past_third_eighth = size > _TAN_3_PI_OVER_8
    turn = where(past_third_eighth, _HALF_PI, turn)
    rise = where(past_third_eighth, -1.0, rise)
    run = where(past_third_eighth, size, run)

    t = rise / run
    t2 = t * t
    from_fifth_power = 1 / 5 - t2 * (1 / 7) + t2 * t2 * (1 / 9 - t2 * (1 / 11))
    series = t * (1.0 - t2 * (1 / 3) + t2 * t2 * from_fifth_power)
    angle = series + turn
    return where(x < 0.0, -angle, angle)


VECTOR_FORMS: dict[Callable[..., Any], Callable[..., Any]] = {
    where: _where,
    minimum: _minimum,
    maximum: _maximum,
    exp: _exp,
    log: _log,
    atan: _atan,
}
"""What a compiled loop runs in place of each function of `arithmetic`."""
