import numba
import numpy as np
import pytest

from sebs_core import arithmetic
from sebs_core._compiler.registration import register_equations


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (arithmetic.exp, np.linspace(-40, 40, 9999)),
        (arithmetic.log, np.geomspace(1e-30, 1e30, 9999)),
        (arithmetic.atan, np.linspace(-50, 50, 9999)),
    ],
)
def test_compiled_mathematics_has_single_precision(function, arguments):
    register_equations()
    compiled = numba.njit(lambda values: np.array([function(value) for value in values]))
    arguments = arguments.astype(np.float32)
    np.testing.assert_allclose(compiled(arguments), function(arguments.astype(float)), rtol=6e-6, atol=1e-30)


def test_an_equation_that_is_defined_late_is_compiled_in_single_precision():
    register_equations()

    @arithmetic.equation
    def third(x):
        return x / 3.0

    register_equations()
    compiled = numba.njit(lambda x: third(x))
    assert compiled(np.float32(6)) == pytest.approx(2)
    assert compiled.nopython_signatures[0].return_type == numba.float32
