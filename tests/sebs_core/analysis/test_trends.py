import numpy as np
import pymannkendall
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sebs_core.analysis.trends import seasonal_trend, significant_trends


def assert_as_the_library(series, slope, p_value):
    expected = pymannkendall.seasonal_test(series.ravel().astype(float), series.shape[1])
    assert (slope, p_value) == pytest.approx((expected.slope, expected.p), abs=1e-6)


@given(st.integers(0, 10_000), st.integers(5, 14), st.sampled_from([1, 3, 12]))
def test_ties_and_gaps_match_an_independent_library(seed, years, seasons):
    random = np.random.default_rng(seed)
    values = np.round(2 * random.standard_normal((years, seasons)) + 0.3 * np.arange(years)[:, None])
    values[3:][random.random((years - 3, seasons)) < 0.2] = np.nan
    assert_as_the_library(values, *seasonal_trend(values))


def test_too_few_years_have_no_trend():
    assert np.isnan(seasonal_trend(np.array([[1.0], [np.nan], [3.0]]))).all()


def test_noise_makes_few_discoveries():
    p_values = seasonal_trend(np.random.default_rng(0).standard_normal((11, 12, 2000))).p_value
    assert np.mean(p_values < 0.05) == pytest.approx(0.05, abs=0.02)
    assert significant_trends(p_values).sum() <= 2
