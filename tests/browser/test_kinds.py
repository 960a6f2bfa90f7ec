"""Every view on every kind of data set. A view draws its figures or says why not."""

import re

import pandas as pd
import pytest

from dashboard.compute.choices import VIEWS
from data_catalog import open_dataset
from sebs_core import solve

pytestmark = pytest.mark.every_kind
TABLET = (820, 1180)


def tour(visitor, declined, stood_in_for=()):
    """From the view that is open. `declined` has some words of each view that must say why it is empty.

    The views in `stood_in_for` must open on another example.
    """
    seen = {(first := visitor.page.get_by_role("tab", selected=True).inner_text()): visitor.settled()}
    for title in VIEWS.values():
        if title != first:
            seen[title] = visitor.open_view(title)
            line = visitor.page.get_by_text("so this tab shows")
            line.wait_for(state="visible" if title in stood_in_for else "hidden")
    for title, words in declined.items():
        assert words in seen[title]
    return seen


def test_towers_on_a_tablet_in_the_dark(visit, data):
    user = visit("dataset=tibet-towers-2007&theme=dark", size=TABLET)
    user.see("Monthly mean days at QOMS")
    assert not user.barriers()
    user.press("Hour by day")
    user.see("hour by day at QOMS")
    user.page.mouse.click(*user.pixel(13.5, pd.Timestamp("2007-10-10 12:00").value / 1e6, "Hours"))
    user.page.wait_for_url(re.compile("(?=.*view=cell)(?=.*date=2007-10-)(?=.*hour=13)"))
    user.see("October 2007")
    seen = tour(user, {"Uncertainty": "no map"}, stood_in_for=("Map", "Trends", "Terrain"))
    assert "not independent" in seen["Stations"]
    assert "The tower: Rn" in seen["Inside one cell"]

    user.open_view("Stations")
    user.drag(user.pixel(620, 500, "Density"), user.pixel(500, 620, "Density"))
    assert 500 < user.mean("Samples", "observed") < 620
    dot = "[0, 1].map(axis => plot.el.getBoundingClientRect()['xy'[axis]] + view.glyph[['sx', 'sy'][axis]][0])"
    user.page.mouse.click(*user.on_plot("Samples", "observed", dot))
    user.page.wait_for_url(re.compile("view=cell"))
    user.tab("Stations")
    user.page.get_by_label("Compare schemes").click()
    user.see("Taylor diagram")
    assert 0.5 < user.mean("Schemes", "x") < 1.3
    user.page.get_by_label("Compare schemes").click()
    user.choose("Data set", "with monthly GLDAS")
    user.see("comparison by calendar month")


def test_a_tower_beside_monthly_gldas(visit, data):
    user = visit("dataset=lake")
    user.see("SEBS and GLDAS against the towers")
    assert user.mean("Samples", "observed") == pytest.approx(user.mean("Samples", "model"), abs=3)
    seen = tour(user, {"Terrain": "Slopes need"})
    assert "88 km away" in seen["Stations"]
    assert "matched monthly values" in seen["Stations"]


def test_a_long_monthly_record(visit, data, tmp_path):
    user = visit("dataset=china&date=2022-07-15")
    user.see("Mean of July 2022")
    expected = solve(open_dataset(data / "grids" / "gldas_china_2012_2022").sel(time="2022-07"))["sensible_heat"]
    assert user.mean("Map", "image") == pytest.approx(float(expected.mean()), abs=0.01)
    seen = tour(user, {"Diurnal cycles": "no diurnal cycle", "Stations": "no towers", "Terrain": "Slopes need"})
    assert "solved as one step" in seen["Inside one cell"]
    user.tab("Trends")
    user.see("cells are significant")
    assert not user.barriers()
    assert user.download("Trend maps (GeoTIFF)", tmp_path).stat().st_size > 5000

    user.choose("Show", "Downward shortwave")
    user.choose("Data set", "Plateau 2001–2010")
    user.see("Sen's slope, 2001 to 2010")
    assert user.mean("Map", "image") == pytest.approx(-6, abs=0.3)
    user.page.mouse.click(*user.pixel(30.25, 100.25))
    user.see("30.25°N 100.25°E (simulated)")
    user.see("per decade, p < 0.001")
    user.choose("Monthly data is solved", "rebuilt mean day")
    user.see("zhong2019+mean-day")


def test_a_weather_model_on_its_own_projection(visit, data):
    user = visit("dataset=wrf-tibet&layer=reference")
    user.see("21 September 2005, 14:00 Beijing time")
    user.see("· WRF")
    assert user.mean("Map", "image") == pytest.approx(308, abs=3)
    tour(user, {}, stood_in_for=("Stations", "Trends", "Terrain"))


def test_a_scene_and_a_large_one(visit, data):
    user = visit("dataset=landsat-sudan&scheme=chen2013")
    user.see("Quartiles of the scene")
    tour(user, {"Diurnal cycles": "one moment"}, stood_in_for=("Stations", "Trends"))
    user.tab("Map")
    user.choose("Data set", "large")
    user.see("15 February 2013, 11:30 UTC−3")
    user.see("One row and column in 3 is shown")
    overview = user.mean("Map", "image")
    user.page.mouse.move(*user.pixel(-35.5, -71.3))
    for _ in range(4):
        user.page.mouse.wheel(0, -300)
    assert user.mean("Detail", "image") == pytest.approx(overview, rel=0.3)


def test_terrain_alone_and_the_valleys_shadows(visit, data, tmp_path):
    user = visit("dataset=everest-dem")
    user.see("Spread is the standard deviation")
    assert user.mean("Map", "image") > 100
    assert not user.barriers()
    tour(user, {"Inside one cell": "cannot be solved"}, stood_in_for=("Stations", "Trends"))
    user.tab("Terrain")
    user.choose("Data set", "Mountain valley")
    user.see("08:30 UTC+6: the sun is 29° high in the south-east")
    morning = user.mean("Map", "image")
    user.slide("Time of day", "ArrowRight")
    user.see("08:45 UTC+6")
    assert user.mean("Map", "image") > morning + 20
    assert "simulated" in user.download("Both maps (GeoTIFF)", tmp_path).name
