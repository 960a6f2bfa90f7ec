"""The monthly evaporative fraction, and the scheme's own error."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sebs_core import PRESETS, analysis


def months(*values, steps=100):
    """A series with one value in each month, at that many hours."""
    starts = pd.date_range("2020-11", periods=len(values), freq="MS")
    hours = (pd.date_range(start, periods=steps, freq="h") for start in starts)
    return pd.concat(pd.Series(float(value), times) for value, times in zip(values, hours, strict=True))


def test_a_towers_gap_does_not_count_against_the_fraction():
    scores = analysis.score_monthly_fraction(months(100, 300), months(300, 100), months(80, 160), months(240, 160))
    assert (scores.n, scores.bias, scores.rmse) == pytest.approx((2, -0.125, 0.25 / 2**0.5))


def test_a_months_fraction_is_a_ratio_of_sums():
    latent = months(0)
    latent.iloc[0] = 10_000
    assert analysis.score_monthly_fraction(months(100), latent, months(100), months(0)).bias == pytest.approx(0.5)


@pytest.mark.parametrize("with_gap", range(4))
def test_a_month_needs_a_hundred_steps_with_all_four_fluxes(with_gap):
    fluxes = [months(100, 100) for _ in range(4)]
    fluxes[with_gap].iloc[0] = np.nan
    assert analysis.score_monthly_fraction(*fluxes).n == 1


def test_the_error_grows_with_net_radiation_and_only_partly_averages_out():
    error = analysis.SchemeError(floor=10, share=0.2, lasting=0.25)
    assert error.half_width(np.array([-50, 0, 450])) == pytest.approx([20, 10, 100])
    assert error.half_width(450, days=1e9) == pytest.approx(50)
    assert error.spread(450) == pytest.approx(100 / 1.645, rel=1e-3)


def test_each_side_of_a_band_widens_as_a_square():
    assert analysis.widened(low=91, middle=100, high=105, half_width=12) == pytest.approx((85, 113))


@pytest.mark.parametrize(
    ("scheme", "preset"),
    [
        *((name, name) for name in PRESETS),
        ("chen2014+mean-day", "chen2014"),
        ("zhong2019+day-weight+shade", "weighted"),
        ("weighted+closed-weight+ceiling+ground-clock", "constrained"),
        (replace(PRESETS["constrained"], canopy_capacity=2.0), "constrained"),
    ],
)
def test_a_scheme_takes_the_error_of_the_nearest_preset(scheme, preset):
    assert analysis.nearest_preset(scheme) == preset
