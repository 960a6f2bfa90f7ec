"""The accuracy page's figures for the presets are those that `sebs validate towers-ten` and the solver give."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from data_catalog import open_dataset
from sebs_core.analysis import SCHEME_ERRORS, was_estimated_at
from tests.benchmarks import accuracy_bands, accuracy_towers, accuracy_unfitted

PAGE = (Path(__file__).parents[3] / "docs" / "accuracy.md").read_text("utf-8")
LAST_DIGIT = 0.11
"""Processors round the solver's float32 differently, which may move a figure's last digit."""


def on_the_page(heading, row):
    """The figures in the row of that name, in a section's table."""
    section = PAGE.partition(f"# {heading}\n")[2].partition("\n#")[0]
    (line,) = [line for line in section.splitlines() if line.startswith(f"| {row} |")]
    return [float(figure.replace("−", "-")) for figure in re.findall(r"−?[\d.]+", line.split("|", 2)[2])]


@pytest.fixture(scope="module")
def towers(data):
    return accuracy_towers.load_towers()[1]


@pytest.mark.parametrize("scheme", ["zhong2019", "weighted", "constrained"])
def test_the_command_prints_the_pages_figures(data, sebs, scheme):
    fraction, _, _, *raw = on_the_page("With the presets' own constants", f"`{scheme}`")
    code, printed, _ = sebs("validate", "towers-ten", "--scheme", scheme)
    assert code == 0
    fractions, fluxes = (line.split()[1:] for line in printed.splitlines() if line.startswith(" Mean "))
    sensible_by_day, _, latent, ground = map(float, fluxes)
    assert [ground, sensible_by_day, latent] == pytest.approx(raw, abs=LAST_DIGIT)
    assert float(fractions[0]) == pytest.approx(fraction, abs=LAST_DIGIT / 100)


def test_the_commands_json_has_the_benchmarks_evaporative_fraction(sebs, towers):
    report = json.loads(sebs("validate", "tibet-towers-2007", "--scheme", "constrained", "--json")[1])
    for name, scores in report["monthly_evaporative_fraction"].items():
        expected = accuracy_towers.tower_scores(towers[name], accuracy_towers.fluxes_at(towers[name], "constrained"))
        assert scores["rmse"] == pytest.approx(expected["EF"])
    assert list(report["monthly_evaporative_fraction"]) == ["QOMS", "Linzhi"]


def test_constrained_at_the_towers(towers):
    scores = accuracy_towers.scores_of(towers, dict.fromkeys(towers, "constrained"))
    corrected = on_the_page("With the presets' own constants", "`constrained`")[1:3]
    assert list(scores[["closed H by day", "closed LE"]].mean()) == pytest.approx(corrected, abs=LAST_DIGIT)
    assert scores["mean G0"].abs().max() < 3
    at_the_surface = [name for name, tower in towers.items() if accuracy_towers.ground_lag(tower) <= 0]
    assert at_the_surface == ["Linzhi", "US-SRM", "AU-Cpr"]
    assert scores.loc[at_the_surface, "G0 late by"].abs().max() < 45


@pytest.mark.parametrize("scheme", ["zhong2019", "weighted", "constrained"])
def test_the_band_holds_about_nine_in_ten_observations(towers, scheme):
    for flux, by_tower in accuracy_bands.observed_bands(towers, dict.fromkeys(towers, scheme)).items():
        shares = [accuracy_bands.coverage(band, SCHEME_ERRORS[scheme][flux]) for band in by_tower.values()]
        assert pd.DataFrame(shares).mean()[["by day", "all hours", "mean days, by day"]].between(85, 98).all(), flux


def test_the_band_knows_each_of_its_towers(towers):
    for name, tower in towers.items():
        assert was_estimated_at(float(tower.record.series["lat"]), float(tower.record.series["lon"])), name


def test_the_pages_figures_at_further_towers(data):
    further = accuracy_unfitted.further_towers(data)
    for scheme in ("zhong2019", "weighted", "constrained"):
        means = accuracy_unfitted.further_figures(further, scheme).mean()
        assert list(means) == pytest.approx(on_the_page("At further towers", f"`{scheme}`"), rel=0.015)


def test_the_sahara_and_bare_sudan_stay_dry_and_the_pivots_do_not(data):
    year = accuracy_unfitted.gldas_figures(open_dataset("gldas-2022").compute(), "constrained")
    scene = accuracy_unfitted.sudan_figures(open_dataset("landsat-sudan").compute(), "constrained")
    *annual, bare, pivots = on_the_page("On dry land", "`constrained`")
    assert list(year.values()) == pytest.approx(annual, abs=0.6)
    assert [scene["bare"], scene["pivots"]] == pytest.approx([bare, pivots], abs=0.01)
    assert year["Sahara LE"] < 8
    assert scene["bare 90%"] < 0.15
    assert scene["pivots"] > 0.7


def test_constrained_is_as_good_as_pt_jpl_from_space(data):
    overpasses = accuracy_unfitted.ecostress_overpasses(data / "scenes" / "ecostress_calval")
    rmses = accuracy_unfitted.ecostress_figures(overpasses, ["zhong2019", "weighted", "constrained"])["rmse"]
    assert list(rmses) == pytest.approx(on_the_page("From space", "RMSE"), abs=LAST_DIGIT)
    assert rmses["constrained"] < rmses["PT-JPL-SM"]
