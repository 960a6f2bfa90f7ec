"""The charts beside the map are drawn once for all visitors, and never hold another visitor's numbers."""

import json
from dataclasses import replace

import numpy as np
from bokeh.document import Document

from dashboard.figures.parts.figure import Refill
from dashboard.widgets.light_plot import LightPlot
from tests.explorers import Drawn, Headless


def bars_of(app):
    return app.view.sections[1]._pane._plots["bars"]


def test_visitors_share_a_drawing_only_if_their_numbers_are_the_same():
    first, second, other = Headless(), Headless(), Headless("air_temperature=1.3")
    assert bars_of(first).drawing is bars_of(second).drawing
    for app in (first, other):
        (figure,) = Document.from_json(json.loads(bars_of(app).drawing)["doc"]).roots
        balance = app.view.sections[1].result.balance
        np.testing.assert_allclose(Drawn(figure)["Balance"]["value"], balance.to_numpy()[::-1])
    assert bars_of(first).numbers != bars_of(other).numbers


def test_a_pinned_scenario_adds_its_dashes():
    app = Headless()
    assert not app.plots("Pinned Sensible heat, H")
    before = app.plots("Sensible heat, H")[0]["Sensible heat, H"]["sensible_heat"]
    app.choose(pinned=app.state.scenario, air_temperature=1.0)
    (lines,) = app.plots("Pinned Sensible heat, H")
    np.testing.assert_allclose(lines["Pinned Sensible heat, H"]["pinned_sensible_heat"], before)


def test_a_missing_number_is_sent_as_json_that_a_browser_can_read():
    subplot = bars_of(Headless())._subplot
    gappy = Refill({"Balance": {"value": np.array([1.5, np.nan, np.inf, 2], np.float32)}}, other_content=None)
    assert '"value": [1.5, null, null, 2.0]' in LightPlot(replace(subplot, refill=gappy)).numbers
