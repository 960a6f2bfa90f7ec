"""The ensemble, the intervals of scores, the weighted scheme and the scorecard."""

import json

import numpy as np
import pandas as pd
import pytest

from sebs_core import solve
from sebs_core.analysis import ensemble
from sebs_core.analysis.scores import rmse_interval
from tests.cells import base_cell, mixed_cells


def test_a_linear_model_has_its_known_spread_and_shares():
    found = ensemble.uncertainty(lambda by: np.array([3 * by["a"] + 2 * by["b"]]), {"a": 1, "b": 2, "c": 5})
    assert found.spread == pytest.approx(5, rel=0.1)
    assert found.effects.ravel() / found.effects.sum() == pytest.approx([0.36, 0.64, 0], abs=0.08)


def test_the_interval_counts_days_and_not_hours():
    times, random = pd.date_range("2020", periods=2400, freq="h"), np.random.default_rng(1)
    hourly, daily = (
        np.ptp(rmse_interval(pd.Series(errors, times)))
        for errors in (random.standard_normal(2400), random.standard_normal(100).repeat(24))
    )
    assert daily / hourly == pytest.approx(24**0.5, rel=0.35)


def test_weighting_distrusts_a_forests_temperature_and_trusts_bare_grounds():
    def response(scheme, **surface):
        cells = base_cell(
            surface_temperature=[297.0, 299.0],
            wind_height=30.0,
            temperature_height=30.0,
            specific_humidity=0.004,
            **surface,
        )
        return float(solve(cells, scheme)["sensible_heat"].diff("cell")[0])

    forest, bare = {"canopy_height": 20.0, "leaf_area_index": 4.0}, {"canopy_height": 0.01, "leaf_area_index": 0.05}
    assert abs(response("weighted", **forest)) < 0.2 * response("zhong2019", **forest)
    assert response("weighted", **bare) == pytest.approx(response("zhong2019", **bare), rel=0.25)


def test_each_part_of_weighted_acts_alone_and_together_they_are_it():
    cells = mixed_cells(500)
    classic, weighted = solve(cells), solve(cells, "weighted")
    day = classic["net_radiation"] > 0
    for part, untouched in [("day-weight", ~day), ("night-weight", day)]:
        change = abs(solve(cells, f"zhong2019+{part}")["sensible_heat"] - classic["sensible_heat"])
        assert change[untouched].max() == 0 < change.max()
    assert solve(cells, "zhong2019+day-weight+night-weight+shade").equals(weighted)


def test_the_scorecard_at_a_meadow_and_a_forest(data, sebs):
    code, out, _ = sebs(
        "validate", *(data / "towers" / f"{site}.csv" for site in ("Linzhi", "US-MMS")), "--scorecard", "--json"
    )
    meadow, forest = json.loads(out)["scorecard"]["sensible_heat"].values()
    assert code == 0
    assert forest["zhong2019"]["low"] < 97 < forest["zhong2019"]["high"]
    assert forest["weighted"]["rmse"] < 65 < forest["sunlight"]["rmse"]
    assert meadow["weighted"]["rmse"] < meadow["zhong2019"]["rmse"] + 3
    assert 0.6 < forest["weighted"]["closure"] < 1
    assert "Closure" in sebs("validate", data / "towers" / "Linzhi.csv", "--scorecard")[1]
