"""The Data view shows what the plausibility gate doubts, and lets the visitor settle it."""

import numpy as np
import pytest

from dashboard.compute.inputs.registry import Registry
from dashboard.session.computation import at_once
from tests.explorers import Headless
from tests.samples import write_tower
from tests.weather_records import SITE, as_grid, as_table, weather


def accept(app, key):
    (row,) = app.view.doubts.rows
    row.menu.value = key
    with at_once():
        row.button.clicks += 1


def test_a_visitor_undoes_a_mending_for_themselves_alone(tmp_path):
    table = as_table(weather())
    registry = Registry([str(write_tower(tmp_path, table.assign(H=-table["H"]), SITE))])
    app = Headless("view=data", registry)
    assert "opposite sign" in app.state.notice and "--set" not in app.state.notice
    np.testing.assert_allclose(app.state.data.main["observed_sensible_heat"], table["H"])

    accept(app, "as-given")
    np.testing.assert_allclose(app.state.data.main["observed_sensible_heat"], -table["H"])
    assert app.state.notice == ""
    assert app.state.origin[1].settings == {"read.observed_sensible_heat": "as-given"}
    np.testing.assert_allclose(Headless("", registry).state.data.main["observed_sensible_heat"], table["H"])

    accept(app, "turned")
    np.testing.assert_allclose(app.state.data.main["observed_sensible_heat"], table["H"])


def test_data_that_the_gate_stopped_opens_once_a_reading_is_chosen(tmp_path):
    as_grid(weather()).assign(albedo=800.0).to_netcdf(tmp_path / "grid.nc")
    app = Headless("view=data", Registry([str(tmp_path / "grid.nc")]))
    assert "Choose how to read it in the Data tab" in app.state.notice
    accept(app, "x0.001")
    assert float(app.state.data.main["albedo"]) == pytest.approx(0.8)
    assert app.state.unsettled is None
