"""Tells numba how to compile each ``@equation``: in single precision, and inlined into the loop that calls it."""

import collections
import enum
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np
from numba.extending import overload

import sebs_core._compiler.vector_workspace  # noqa: F401  (importing it registers `load` and `store`)
from sebs_core._compiler.vector_math import VECTOR_FORMS
from sebs_core.arithmetic import EQUATIONS

# Not full fastmath: missing values are NaN, and `exp` depends on the order of its additions.
COMPILE_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}}

# Python never calls the compiled form of an equation, so it needs no wrappers.
_EQUATION_OPTIONS = COMPILE_OPTIONS | {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

_registered: set[Callable[..., Any]] = set()
_lock = threading.Lock()


def register_equations() -> None:
    """Make known to numba the vocabulary of `arithmetic`, and every equation that has been defined so far."""
    compiled_forms = VECTOR_FORMS | {function: function for function in EQUATIONS}
    with _lock:
        for plain, compiled_form in compiled_forms.items():
            if plain not in _registered:
                _register(plain, compiled_form)
                _registered.add(plain)


def _register(plain: Callable[..., Any], compiled_form: Callable[..., Any]) -> None:
    """Have numba compile `compiled_form` wherever a loop calls `plain`."""

    @overload(plain, jit_options=_EQUATION_OPTIONS, strict=False)
    def for_any_types(*_: Any) -> FunctionType:
        return _in_single_precision(compiled_form)


def _in_single_precision(function: Callable[..., Any]) -> FunctionType:
    """Return a copy whose literals and constants are float32, as one float64 would widen all arithmetic after it."""
    literals = tuple(_narrowed(value) for value in function.__code__.co_consts)
    constants = {name: _narrowed(value) for name, value in function.__globals__.items()}
    return FunctionType(function.__code__.replace(co_consts=literals), constants)


def _narrowed(value: Any) -> Any:
    """Return a float as a float32, a class of flags as a named tuple of them, and anything else as it is."""
    if isinstance(value, float):
        return np.float32(value)
    if isinstance(value, enum.EnumType) and issubclass(value, enum.IntFlag):
        bits = {name: np.float32(bit) for name, bit in value.__members__.items()}
        make_class: Any = collections.namedtuple  # mypy accepts only literal field names
        return make_class(value.__name__, bits)(**bits)
    return value
