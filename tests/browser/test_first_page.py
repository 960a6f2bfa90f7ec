"""The page that most visitors get: its shared charts, its sliders and its folds."""

import pytest

from tests.explorers import Headless

LINES = ("Sensible heat, H", "sensible_heat")
BARS = ("Balance", "value")


def assert_shows(user, link):
    app = Headless(link)
    for layer, column in (LINES, BARS):
        expected = list(app.plots(layer)[0][layer][column])
        user.page.wait_for_function(
            """([layer, column, first]) => Bokeh.documents.some(
                page => Math.abs(page.get_model_by_name(layer)?.data[column][2] - first) < 0.05)""",
            arg=[layer, column, expected[2]],
        )
        shown = user.on_plot(layer, column, f"[...view.model.data_source.data.{column}]")
        assert shown == pytest.approx(expected, abs=0.05)
    assert user.on_plot(*BARS, "plot.model.x_range.end") > max(expected)


def test_a_second_visitor_gets_the_shared_page_and_moves_only_their_own(visit):
    first = visit()
    first.mean(*BARS)
    second = visit()
    second.mean(*BARS)
    second.slide("Shortwave", "End")
    second.see("shortwave +137 W/m²")
    assert_shows(second, "shortwave_down=2")
    assert_shows(first, "")

    second.press("Pin")
    assert second.mean("Pinned Sensible heat, H", "pinned_sensible_heat") == pytest.approx(second.mean(*LINES))
    second.press("Reset")
    second.see("Shortwave: 0")
    assert second.page.get_by_role("slider", name="Shortwave").input_value() == "0"
    assert second.page.evaluate("Bokeh.documents.length") == 3  # The page and its two charts.

    second.see("More: the surface").click()
    second.slide("Albedo", "Home")
    second.see("albedo −0.06")
    assert not second.barriers()
    second.press("Toggle theme")
    second.page.wait_for_function("Bokeh.documents[1].roots()[0].left[0].axis_line_color == 'rgb(255, 255, 255)'")
