"""The days for which a model is brought to a tower."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from data_catalog.references import reference_size
from data_catalog.references.tower_days import hours_at
from data_catalog.request import Options
from sebs_core import timestep
from sebs_core.errors import InputError
from sebs_core.variables import GAP_FILLED

YEARS = date(2000, 1, 1), date(2020, 12, 31)


def simulated_tower(day_count, start="2007-01-01", utc_offset=8.0, step="30min"):
    step = pd.Timedelta(step)
    local = pd.date_range(start, periods=day_count * timestep.DAY // step, freq=step) + step / 2
    place = {"station": "Simulated", "lat": 30.0, "lon": 90.0, "utc_offset": utc_offset}
    fields = {name: ("time", np.zeros(len(local))) for name in ("observed_sensible_heat", "quality_sensible_heat")}
    times = local - utc_offset * timestep.HOUR
    return xr.Dataset(fields, {"time": times, **place}, {"time_step": timestep.encode(step)})


def hours_by_local_day(hours):
    return (hours + 8 * timestep.HOUR).normalize().value_counts().sort_index()


@pytest.mark.parametrize("step", ["30min", "1D"])
def test_a_year_gets_36_whole_local_days_evenly_spread(step):
    chosen = hours_at(simulated_tower(365, step=step), *YEARS, Options())
    days = hours_by_local_day(chosen.hours)
    assert (chosen.is_sample, list(days)) == (True, [24] * 36)
    assert set(np.diff(days.index.day_of_year)) == {10, 11}


def test_the_sample_passes_over_gaps_filled_values_and_thin_days():
    tower = simulated_tower(365)
    local = tower.indexes["time"] + 8 * timestep.HOUR
    tower["observed_sensible_heat"][(local.month <= 3) | ((local.month == 4) & (local.hour > 2))] = np.nan
    tower["quality_sensible_heat"][local.month == 12] = GAP_FILLED
    days = hours_by_local_day(hours_at(tower, *YEARS, Options()).hours)
    assert (len(days), set(days.index.month)) == (36, set(range(5, 12)))


def test_the_sample_keeps_to_the_models_years():
    days = hours_by_local_day(hours_at(simulated_tower(730, "1999-01-01"), *YEARS, Options()).hours)
    assert (len(days), set(days.index.year)) == (36, {2000})


@pytest.mark.parametrize(
    ("day_count", "options", "hour_count"),
    [
        (36, {}, 36 * 24),
        (365, {"start": "2006", "end": "2008"}, 365 * 24),
        (365, {"start": "2007-06-01", "end": "2007-08-31"}, 92 * 24),
        (365, {"days": ["2007-06-01", "2009-06-01"]}, 24),
        (365, {"start": "2009"}, 0),
    ],
)
def test_a_short_record_or_given_dates_are_not_sampled(day_count, options, hour_count):
    chosen = hours_at(simulated_tower(day_count), *YEARS, Options(**options))
    assert (chosen.is_sample, len(chosen.hours)) == (False, hour_count)


def test_a_day_in_india_overlaps_25_hours():
    hours = hours_at(simulated_tower(1, utc_offset=5.5), *YEARS, Options()).hours
    assert list(hours) == list(pd.date_range("2006-12-31 18:00", periods=25, freq="h"))


def test_means_longer_than_a_day_need_dates():
    with pytest.raises(InputError, match=r"7-day means.*Give a start and an end"):
        hours_at(simulated_tower(70, step="7D"), *YEARS, Options())


@pytest.mark.parametrize("model", ["era5", "gldas"])
def test_a_simulated_tower_has_no_reference(model):
    with pytest.raises(InputError, match="simulated, so it is never joined with the real"):
        reference_size(model, [simulated_tower(1).assign_attrs(simulated="true")], Options())
