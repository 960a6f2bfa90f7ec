"""The equations of Zhong et al. (2019) that prepare the inputs, against values worked by hand."""

import pytest

from sebs_core import surface


def test_albedo_by_equation_7():
    bands = {"blue": 0.1, "red": 0.2, "nir": 0.3, "swir1": 0.4}
    by_hand = -0.08141 + 0.08508 + 0.37815 - 0.11608 + 0.1819
    assert surface.broadband_albedo(bands, "spot-vgt") == pytest.approx(by_hand)


def test_cover_by_equation_9():
    assert surface.cover_from_ndvi(0.3, bare=0.2, full=0.6) == pytest.approx(1 / 16)


def test_ndvi_by_equation_10():
    assert surface.ndvi_from_bands(red=0.1, nir=0.4) == pytest.approx(0.6)
