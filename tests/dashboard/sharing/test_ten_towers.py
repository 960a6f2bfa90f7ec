"""The views take ten towers that ran in different years and keep different clocks."""

import pytest

from dashboard import view_numbers
from dashboard.plots.style import station_colours


def numbers(link):
    return view_numbers(link, "towers-ten")


def test_each_station_is_scored_and_has_its_own_colour(data):
    stations = numbers("view=stations")["Matched samples"]["station"].values.tolist()
    assert len(set(station_colours(stations).values())) == 10


@pytest.mark.parametrize("tower", ["AU-Cpr", "US-MMS"])
def test_a_tower_keeps_its_own_clock(data, tower):
    net_radiation = numbers(f"view=diurnal&place={tower}")["Monthly mean days"]["net_radiation"]
    assert 11.5 <= net_radiation.mean("month").idxmax("hour") <= 13
    noon = numbers(f"view=cell&place={tower}&hour=12")["Inputs and fluxes"]
    assert noon["shortwave_down"].item() > 200


def test_sensitivity_in_a_period_takes_the_towers_that_ran_then(data):
    period = "view=sensitivity&whole_record=false&period=month&date=2009-07-15"
    of_all, of_the_only_one = (numbers(link)["Changes"] for link in (period, f"{period}&cells=US-Bkg"))
    assert of_all.equals(of_the_only_one)
    assert not of_all.equals(numbers("view=sensitivity")["Changes"])
