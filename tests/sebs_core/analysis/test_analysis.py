import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sebs_core.analysis import cycles, matching, sensitivity
from sebs_core.analysis.scores import score
from sebs_core.timestep import HOUR
from tests.cells import base_cell


def test_scores_match_scipy_and_skip_gaps():
    random = np.random.default_rng(0)
    observed = random.normal(size=30)
    estimate = 2 + 0.5 * observed + random.normal(size=30)
    scores, fit = score([*estimate, np.nan, 1], [*observed, 1, np.nan]), stats.linregress(observed, estimate)
    assert (scores.r, scores.p_value, scores.slope, scores.intercept) == pytest.approx(
        (fit.rvalue, fit.pvalue, fit.slope, fit.intercept)
    )
    assert scores.n == 30


def test_errors_by_hand():
    assert score([4, -3], [1, 1])[:4] == pytest.approx((2, 12.5**0.5, -0.5, 3.5))
    assert np.isnan(score([1, 2, 3], [1, 1, 1]).r)
    assert score([], []).n == 0


def test_closure_factor():
    times = pd.date_range("2021-02-01", periods=200, freq="h")
    net, ground, sensible, latent = (pd.Series(value, times) for value in (110.0, 10.0, 30.0, 50.0))
    assert matching.closure_factor(net, ground, sensible, latent).to_numpy() == pytest.approx(1.25)
    assert matching.closure_factor(net, ground, sensible / 10, latent / 10).isna().all()


def test_gaps_at_night_do_not_raise_the_seasonal_course():
    times = pd.date_range("2021-06-01 00:15", periods=48 * 30, freq="30min")
    rows = pd.DataFrame({"x": 100.0 * (times.hour >= 12)}, times)
    rows = rows[(rows["x"] > 0) | (rows.index.day < 3)]
    assert cycles.seasonal_course(rows, HOUR / 2)["x"].tolist() == [50]
    assert cycles.seasonal_course(rows[rows.index.hour != 5], HOUR / 2)["x"].tolist() == [50]
    assert cycles.seasonal_course(rows[rows.index.hour > 2], HOUR / 2)["x"].isna().all()
    assert cycles.hour_by_day(rows["x"], HOUR / 2).shape == (24, 30)


def test_warmer_air_moves_heat_from_sensible_to_latent():
    changes = sensitivity.one_at_a_time(base_cell(), "zhong2019", {}, {"air_temperature": 2.08, "shortwave_down": 68.5})
    warmer = changes.loc["air_temperature", 1]
    assert warmer["sensible_heat"] < -10
    assert warmer["latent_heat"] == pytest.approx(-warmer["sensible_heat"], abs=1e-3)
    assert changes.loc[("shortwave_down", 1), "net_radiation"] == pytest.approx(0.8 * 68.5, abs=1e-3)
