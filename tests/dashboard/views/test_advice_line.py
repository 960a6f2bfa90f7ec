"""One line says what to expect of a paper's preset on means or dry land, and only there."""

import numpy as np
import pytest

from dashboard.compute.inputs import advice
from dashboard.compute.inputs.registry import Registry
from dashboard.session.computation import at_once
from tests.explorers import Headless
from tests.samples import canonical_grid

DRY = {"specific_humidity": 0.002, "leaf_area_index": 0.05}
DECADE = "dataset=plateau-decade-simulated"


def line_of(app):
    return app.view.advice.__panel__()


@pytest.mark.parametrize(
    ("changes", "is_dry"),
    [
        ({}, True),
        ({"specific_humidity": 0.015}, False),
        ({"leaf_area_index": 3.0}, False),
        ({"land_cover": 17.0}, False),
        ({"shortwave_down": 0.0}, False),
        ({"specific_humidity": np.nan}, False),
    ],
)
def test_dry_land_is_little_cover_under_dry_air(changes, is_dry):
    grid = canonical_grid(48).assign(DRY | changes)
    assert ("dry land" in advice.what_to_expect(grid, "chen2014")) == is_dry


def test_the_line_offers_the_constrained_scheme_and_then_goes():
    app = Headless(DECADE)
    assert "On monthly means, zhong2019" in line_of(app).html
    assert "never comes back" in line_of(app).html
    app.choose(mean_day=True)
    assert "through a mean day" in line_of(app).html
    with at_once():
        line_of(app)._handle_msg("Use constrained")
    assert app.view.results()[0].request.scenario.scheme == "constrained+mean-day"
    assert "means" not in line_of(app).html


@pytest.mark.parametrize(
    "link",
    ["", f"{DECADE}&variable=albedo", f"{DECADE}&scheme=weighted", f"{DECADE}&ceiling=true", f"{DECADE}&view=diurnal"],
)
def test_the_line_keeps_quiet_where_it_has_no_cause(link):
    assert "constrained" not in line_of(Headless(link)).html


def test_a_hidden_line_stays_hidden():
    app = Headless(DECADE)
    line_of(app)._handle_msg("Hide")
    assert "constrained" not in line_of(app).html
    app.choose(scheme="chen2014")
    assert "constrained" not in line_of(app).html


def test_the_data_are_judged_only_after_the_map_is_drawn(monkeypatch, tmp_path):
    canonical_grid(48).assign(DRY).to_netcdf(tmp_path / "dry.nc")
    app = Headless("variable=albedo", Registry([str(tmp_path / "dry.nc")]))
    app.choose(dataset="plateau-decade-simulated", variable="latent_heat")
    drawn = []
    judge = advice.dry_share
    monkeypatch.setattr(advice, "dry_share", lambda data: drawn.append(app.view.results()[0]) or judge(data))
    app.choose(dataset="own")
    assert [found.request.loaded for found in drawn] == [app.state.loaded]
    assert "On dry land" in line_of(app).html


def test_real_deserts_get_the_line_and_a_meadow_does_not(data):
    assert "On dry land" in line_of(Headless("dataset=landsat-sudan")).html
    app = Headless("dataset=tibet-towers-2007&place=QOMS")
    assert "On dry land" in line_of(app).html
    app.choose(place="Linzhi")
    assert "On dry land" not in line_of(app).html


def test_the_command_says_the_same(sebs, tmp_path):
    canonical_grid(48).assign(DRY).to_netcdf(tmp_path / "dry.nc")
    *_, said = sebs("run", tmp_path / "dry.nc")
    assert "On dry land like this, zhong2019 gives too little H and too much LE. Try --scheme constrained." in said
    code, _, said = sebs("run", tmp_path / "dry.nc", "--scheme", "constrained")
    assert (code, "Try --scheme" in said) == (0, False)
    *_, said = sebs("run", "plateau-decade-simulated", "--end", "2001-02-28", "--bbox", 90, 30, 91, 31)
    assert said.count("Try --scheme constrained") == 1
