"""The simulated Plateau, as a lecturer and a student use it."""

import re
from urllib.parse import urlsplit

import numpy as np
import pytest
from PIL import Image

from data_catalog import open_dataset
from sebs_core import solve
from tests.browser.harness import launched
from tests.snippet_runner import check


def test_the_map_and_a_link_to_it_in_a_new_browser(visit, browser, tmp_path):
    first_hour = open_dataset("plateau-simulated", start="2008-07-15T06:00", end="2008-07-15T06:00").compute()
    lecturer = visit()
    lecturer.see("15 July 2008, 14:00 Beijing time (UTC+8)")
    untouched = float(solve(first_hour)["sensible_heat"].mean())
    assert lecturer.mean("Map", "image") == pytest.approx(untouched, abs=0.01)
    west, east, south, north = whole = lecturer.extent()
    width, height = lecturer.on_map("[plot.frame.bbox.width, plot.frame.bbox.height]")
    assert width / height == pytest.approx((east - west) * np.cos(np.radians(32.5)) / (north - south), rel=0.02)
    assert lecturer.on_map("plot.el.getBoundingClientRect().bottom") < 768
    assert not lecturer.barriers()
    assert lecturer.page.locator("abbr", has_text="LE").first.get_attribute("title").startswith("Latent heat")
    saved = open_dataset(lecturer.download("Map (GeoTIFF)", tmp_path))
    assert float(saved["sensible_heat"].mean()) == pytest.approx(untouched, abs=0.01)
    assert Image.open(lecturer.download("animation (GIF)", tmp_path)).n_frames == 24

    lecturer.page.mouse.click(*lecturer.pixel(35.05, 85.05))
    cell = lecturer.see(re.compile(r"3[45]\.\d+°N 8[45]\.\d+°E \(simulated\)")).inner_text()
    lecturer.page.locator(".bk-tool-icon-box-select").click()
    lecturer.drag(lecturer.pixel(36, 80), lecturer.pixel(32, 88))
    lecturer.see(re.compile(r"Box mean: \d+\.\d W/m², weighted by area over 3,\d\d\d cells"))
    lecturer.page.mouse.move(*lecturer.pixel(31, 91))
    lecturer.page.mouse.wheel(0, -300)
    lecturer.page.wait_for_url(re.compile("zoom="))
    zoomed = lecturer.extent()
    assert zoomed[1] - zoomed[0] < 0.9 * (whole[1] - whole[0])
    lecturer.press("Pin")
    lecturer.slide("Air temperature", "End")
    lecturer.see("zhong2019, air temperature +4.16 K")
    lecturer.see("Air temperature: +2.0 RMSE = +4.16 K")
    warmer = float(solve(first_hour, perturbation={"air_temperature": 4.16})["sensible_heat"].mean())
    assert lecturer.mean("Map", "image") == pytest.approx(warmer, abs=0.01)
    assert lecturer.extent() == pytest.approx(zoomed, abs=0.1)
    lecturer.press("Minus pinned")
    lecturer.see("less the pinned zhong2019")
    assert lecturer.mean("Map", "image") == pytest.approx(warmer - untouched, abs=0.01)
    box_mean = lecturer.see("Box mean").inner_text()
    lecturer.press("Show the Python")
    shown = float(re.search(r"−[\d.]+", box_mean)[0].replace("−", "-"))
    assert check(lecturer.see("import numpy as np").inner_text()) == pytest.approx(shown, abs=0.06)
    lecturer.page.keyboard.press("Escape")

    with launched(browser.browser_type) as other:
        student = visit(urlsplit(lecturer.page.url).query, within=other)
        student.see(box_mean)
        student.see(cell)
        assert student.mean("Map", "image") == pytest.approx(warmer - untouched, abs=0.01)
        assert student.extent() == pytest.approx(zoomed, abs=0.3)
        student.page.locator(".bk-tool-icon-reset").click()
        student.page.wait_for_url(lambda url: "zoom" not in url)
        student.press("Reset")
        student.page.wait_for_url(lambda url: "air_temperature" not in url)
        student.see("Box mean: 0.00")
        assert student.extent() == pytest.approx(whole, abs=0.3)
    assert lecturer.mean("Map", "image") == pytest.approx(warmer - untouched, abs=0.01)

    lecturer.page.locator(".bk-tool-icon-reset").click()
    lecturer.page.wait_for_url(lambda url: "zoom" not in url)
    lecturer.press("Unpin")
    lecturer.page.wait_for_url(lambda url: "pinned" not in url)
    assert ("zoom" in lecturer.page.url, lecturer.extent()) == (False, pytest.approx(whole, abs=0.3))


def test_time_and_layers_by_keyboard(visit):
    user = visit("period=year&variable=latent_heat")
    user.see("Estimate from a sample of days")
    user.slide("Shortwave", "End")
    user.see("shortwave +137 W/m²")
    user.choose("Period", "Month")
    user.see("Mean of July 2008")
    user.page.get_by_text("Estimate from").wait_for(state="detached")
    assert 50 < user.mean("Map", "image") < 200

    user.page.get_by_role("combobox", name="Period").press("Enter")
    user.page.locator(".MuiMenuItem-root", has_text="Hour").press("Enter")
    user.page.get_by_role("button", name="Step forward").press("Enter")
    user.see("15 July 2008, 15:00")
    user.page.get_by_role("button", name="Play").press("Space")
    user.see(re.compile("15 July 2008, (1[7-9]|2.):00|16 July"))
    user.page.get_by_role("button", name="Pause").press("Space")
    user.page.get_by_label("Go to °N, °E").fill("35.05, 85.05")
    user.page.keyboard.press("Enter")
    user.see("35.05°N 85.05°E")
    user.page.get_by_label("Mask lowlands").press("Space")
    user.see(re.compile(r"over 2\d,\d\d\d cells"))
    user.page.get_by_role("button", name="Difference").press("Enter")
    user.see("minus Simulated reference model")
    user.choose("Show", "Albedo")
    user.see("no reference model's albedo")
    user.press("Show SEBS")
    user.see("Albedo (simulated)")
    user.page.get_by_label("Hour by hour").press("Space")
    user.see("hour by hour in Beijing time")
    user.page.get_by_role("button", name="Toggle theme").press("Enter")
    user.page.wait_for_url(re.compile("(?=.*theme=dark)(?=.*by_hour=true)"))
    user.page.get_by_role("tab", name="Map").press("ArrowRight")
    user.page.keyboard.press("Enter")
    user.see("Monthly mean days at 35.05°N 85.05°E")


def test_the_other_views_follow_the_controls_and_are_accessible(visit):
    user = visit("view=diurnal&pinned=zhong2019")
    user.see("Monthly mean days at BJ (simulated)")
    before = user.mean("SEBS", "sensible_heat")
    user.slide("Air temperature", "End")
    user.see("zhong2019, air temperature +4.16 K")
    assert user.mean("SEBS", "sensible_heat") < before - 10
    assert user.mean("Pinned", "pinned_sensible_heat") == pytest.approx(before)
    user.page.get_by_label("Uncertainty bands").click()
    user.see("band holds the observation this often")
    barriers = user.barriers()

    assert "SEBS, pinned" in user.open_view("Stations")
    barriers += user.barriers()
    every_hour = user.samples_counted()
    user.see(f"{every_hour:,}")
    user.choose("Hours", "Day")
    user.choose("Tower H and LE", "Closure-corrected")
    user.see("scaled to close the balance")
    assert 0.35 < user.samples_counted() / every_hour < 0.55

    assert "What moves sensible heat most" in user.open_view("Sensitivity")
    user.see("is not reproduced where the wet limit applies")
    user.choose("Scheme", "chen2014")
    user.see(re.compile(r"Mean H is [\d.]+ W/m² · chen2014, air temperature"))
    assert user.mean("+1 RMSE", "change") != 0
    barriers += user.barriers()

    assert "Pinned: Rn" in user.open_view("Inside one cell")
    before = user.mean("Iteration", "heat")
    user.page.get_by_role("slider", name=re.compile("^Air temperature: 2")).press("Home")
    user.see("H is cut to its dry limit")
    assert user.mean("Iteration", "heat") > before + 100
    user.page.wait_for_url(re.compile("edits=air_temperature:230"))
    barriers += user.barriers()

    assert "Standard deviation of sensible heat" in user.open_view("Uncertainty")
    assert 10 < user.mean("Map", "image") < 80
    user.press("The input that matters most")
    user.see("The input that matters most to sensible heat")
    user.tab("Trends")
    user.see("Sen's slope, 2001 to 2010")
    barriers += user.barriers()
    user.open_view("Data")
    user.press("Give these RMSEs to the sliders")
    user.see("Give the published RMSEs to the sliders")
    assert not barriers + user.barriers()
