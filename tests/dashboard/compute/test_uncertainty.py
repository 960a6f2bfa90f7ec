"""The ensemble, the bands, the intervals of scores, the weighted scheme and the scorecard."""

import json

import numpy as np
import pandas as pd
import pytest

from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.registry import Registry
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places import bands
from dashboard.compute.places.records import matched, solved_record
from dashboard.figures import contents
from data_catalog.opening import open_sources
from sebs_core import solve
from sebs_core.analysis import SCHEME_ERRORS, ensemble
from sebs_core.analysis.scores import rmse_interval
from tests.cells import base_cell, mixed_cells
from tests.explorers import figure_at
from tests.samples import tower_table, write_tower


def test_a_linear_model_has_its_known_spread_and_shares():
    found = ensemble.uncertainty(lambda by: np.array([3 * by["a"] + 2 * by["b"]]), {"a": 1, "b": 2, "c": 5})
    assert found.spread == pytest.approx(5, rel=0.1)
    assert found.effects.ravel() / found.effects.sum() == pytest.approx([0.36, 0.64, 0], abs=0.08)


@pytest.mark.parametrize("days", [2, 12])
def test_a_mean_day_keeps_the_lasting_part_of_the_schemes_error(tmp_path, days):
    loaded = LoadedData(open_sources([write_tower(tmp_path, tower_table(days=days))]))
    exact_inputs = Scenario(own_errors=tuple(dict.fromkeys(Scenario().errors, 0.0).items()))
    record = solved_record(loaded, "Meadow", "tower", exact_inputs)
    rows = matched(record.rows)
    noon = rows[rows.index.hour == 20]  # The rows are in UTC.
    edges = bands.bands(record, rows, exact_inputs).edges.xs(20.5, level="hour").iloc[0]

    floor, share, lasting = SCHEME_ERRORS["zhong2019"]["ground_heat"]
    by_hand = (floor + share * noon["net_radiation"].mean()) * (lasting + (1 - lasting) / days) ** 0.5
    assert edges["low_ground_heat"] == pytest.approx(edges["high_ground_heat"])
    assert edges["total_high_ground_heat"] == pytest.approx(noon["ground_heat"].mean() + by_hand, abs=0.01)
    assert edges["total_low_ground_heat"] == pytest.approx(noon["ground_heat"].mean() - by_hand, abs=0.01)


def test_a_band_says_that_it_was_fitted_at_a_real_tower_and_not_at_its_simulated_namesake(data):
    link = "view=diurnal&bands=true&inputs=tower&place=QOMS"
    assert "this one among them" in figure_at(link, contents.DIURNAL, Registry(["tibet-towers-2007"]))[1].below
    assert "this one among them" not in figure_at(f"{link} (simulated)", contents.DIURNAL)[1].below


def test_the_uncertainty_view_sets_the_schemes_error_beside_the_inputs():
    link = "dataset=valley-simulated&view=uncertainty&variable="
    found, figure, _ = figure_at(f"{link}ground_heat&scheme=weighted", contents.SPREAD)
    net = np.nanmax(figure_at("dataset=valley-simulated&variable=net_radiation", contents.MAP)[0].values)
    floor, share, _ = SCHEME_ERRORS["weighted"]["ground_heat"]
    assert float(found.maps["scheme_spread"].max()) == pytest.approx((floor + share * net) / 1.645, rel=0.05)
    assert found.typical["scheme_spread"] > found.typical["spread"] > 0
    assert f'<td class="">{found.typical["scheme_spread"]:.0f}<' in figure.beside


@pytest.mark.parametrize(
    ("link", "reason"),
    [
        ("dataset=valley-simulated&variable=net_radiation", "only for H, LE and G0"),
        ("dataset=plateau-decade-simulated", "daily or monthly means"),
    ],
)
def test_the_uncertainty_view_says_where_the_schemes_error_is_unknown(link, reason):
    found, figure, _ = figure_at(f"view=uncertainty&{link}", contents.SPREAD)
    assert "scheme_spread" not in found.maps
    assert reason in figure.below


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
