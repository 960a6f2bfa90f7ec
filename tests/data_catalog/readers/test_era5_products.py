"""ERA5's monthly means, daily statistics, mean rates, skipped hours and point series."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from data_catalog import open_dataset
from sebs_core import InputError
from tests.data_catalog.readers.model_files import NEW_CDS, clock_times, series, write

DAYS = pd.date_range("2020-07-01", periods=3)
HOURS = pd.date_range("2020-07-01 04:00", periods=4, freq="h")


def era5(path, times, values, **options):
    return write(path, times, values, NEW_CDS, spacing=0.25, **options)


def daily(path, values, how, shift=0):
    history = f"temporal.daily_reduce(x, how={how}, **{{'time_shift': {{'hours': {shift}}}}})"
    return era5(path, DAYS, values, attrs={"history": history})


@pytest.mark.parametrize("is_one_file", [False, True])
def test_monthly_sums_are_stamped_six_hours_late(tmp_path, is_one_file):
    months = pd.date_range("2020-01-01", periods=2, freq="MS")
    late = months + pd.Timedelta(hours=6)
    if is_one_file:
        values = {"t2m": [270, np.nan, 275, np.nan], "ssrd": [np.nan, 150 * 86400] * 2}
        era5(tmp_path / "both.nc", months.union(late), values)
    else:
        era5(tmp_path / "a.nc", months, {"t2m": [270, 275]})
        era5(tmp_path / "b.nc", late, {"ssrd": 150 * 86400})
    data = open_dataset(tmp_path)
    assert clock_times(data) == ["16 12:00", "15 12:00"]
    assert series(data, "shortwave_down").tolist() == pytest.approx([150, 150])
    assert series(data, "air_temperature").tolist() == [270, 275]


@pytest.mark.parametrize(("how", "seconds"), [("mean", 3600), ("sum", 86400)])
@pytest.mark.parametrize(("zone", "middle"), [(0, "01 12:00"), (8, "01 04:00"), (-7, "01 19:00")])
def test_daily_statistics_describe_the_day_of_their_stamp(tmp_path, how, seconds, zone, middle):
    daily(tmp_path / "a.nc", {"ssrd": np.array([200, 250, 300]) * seconds}, how, zone - 1)
    daily(tmp_path / "b.nc", {"t2m": [280, 285, 290]}, "mean", zone)
    daily(tmp_path / "c.nc", {"t2m": 300}, "max", zone)
    data = open_dataset(tmp_path)
    assert clock_times(data)[0] == middle
    assert series(data, "shortwave_down").tolist() == pytest.approx([200, 250, 300])
    assert series(data, "air_temperature").tolist() == [280, 285, 290]
    assert "extremes are not used: c.nc" in data.attrs["assumptions"]


def test_daily_means_take_era5_lands_sums_at_midnight(tmp_path):
    write(tmp_path / "t2m_daily-mean.nc", DAYS, {"t2m": 280}, NEW_CDS)
    write(tmp_path / "sums.nc", DAYS + pd.Timedelta(days=1), {"ssrd": np.array([200, 250, 300]) * 86400}, NEW_CDS)
    data = open_dataset(tmp_path)
    assert clock_times(data) == ["01 12:00", "02 12:00", "03 12:00"]
    assert series(data, "shortwave_down").tolist() == pytest.approx([200, 250, 300])


def test_daily_extremes_or_a_mix_with_hours_are_refused(tmp_path):
    with pytest.raises(InputError, match="Download the daily mean"):
        open_dataset(daily(tmp_path / "a.nc", {"t2m": 300}, "max"))
    with pytest.raises(InputError, match="one kind at a time"):
        open_dataset([daily(tmp_path / "b.nc", {"t2m": 300}, "mean"), era5(tmp_path / "c.nc", HOURS, {"skt": 300})])


@pytest.mark.parametrize("names", [("msdwswrf", "mslhf"), ("avg_sdswrf", "avg_slhtf")])
def test_mean_rates_are_fluxes_of_the_hour_before(tmp_path, names):
    data = open_dataset(era5(tmp_path / "a.nc", HOURS, dict(zip(names, (500, -200), strict=True))))
    assert clock_times(data)[0] == "01 03:30"
    assert series(data, "shortwave_down").tolist() == [500] * 4
    assert series(data, "reference_latent_heat").tolist() == [200] * 4


@pytest.mark.parametrize("seed", range(8))
def test_era5_land_at_any_hours_gives_the_mean_since_the_last_stamp_or_midnight(tmp_path, seed):
    random = np.random.default_rng(seed)
    every_hour = pd.date_range("2020-07-01 01:00", periods=72, freq="h")
    flux = pd.Series(random.uniform(250, 400, 72), every_hour)
    sums = flux.groupby(np.arange(72) // 24).cumsum() * 3600
    hours = [[12], [3, 9, 15, 21], [0, 6, 12, 18]][seed] if seed < 3 else random.choice(24, seed, replace=False)
    stamps = every_hour[every_hour.hour.isin(hours)]
    data = open_dataset(write(tmp_path / "a.nc", stamps, {"strd": sums[stamps]}, NEW_CDS))

    means = series(data, "longwave_down")
    for position, stamp in enumerate(stamps):
        midnight = (stamp - pd.Timedelta(hours=1)).normalize()
        start = max([midnight, *stamps[:position]])
        covered = flux[(flux.index > start) & (flux.index <= stamp)]
        assert means[start + (stamp - start) / 2] == pytest.approx(covered.mean())
    assert ("hours are skipped" in data.attrs["assumptions"]) == (seed != 2)


def point_table(**columns):
    return pd.DataFrame({"valid_time": HOURS, **columns, "latitude": 31.0, "longitude": 91.0}).to_csv(index=False)


def test_a_point_series_in_a_zip_of_tables_is_not_differenced(tmp_path):
    with zipfile.ZipFile(tmp_path / "point.zip", "w") as archive:
        archive.writestr("era5-land-timeseries-a.csv", point_table(t2m=[280, 282, 284, 286]))
        archive.writestr("era5-land-timeseries-b.csv", point_table(ssrd=np.array([500, 600, 700, 800]) * 3600))
    data = open_dataset(tmp_path / "point.zip")
    assert (float(data["lat"]), float(data["lon"]), clock_times(data)[0]) == (31, 91, "01 03:30")
    assert series(data, "shortwave_down").tolist() == pytest.approx([500, 600, 700, 800])
    assert series(data, "air_temperature").tolist() == [280, 281, 283, 285]


def test_a_site_files_own_column_map_still_holds(tmp_path):
    (tmp_path / "point.csv").write_text(point_table(t2m=[280, 282, 284, 286]))
    site = "latitude = 31\nlongitude = 91\nutc_offset = 0\n"
    site += '[time]\ncolumns = "valid_time"\n[columns]\nair_temperature = "t2m"\n'
    (tmp_path / "point.toml").write_text(site)
    assert series(open_dataset(tmp_path / "point.csv"), "air_temperature").tolist() == [280, 282, 284, 286]


def test_a_point_series_without_its_position_is_refused(tmp_path):
    (tmp_path / "point.csv").write_text(point_table(t2m=280).replace("91.0", ""))
    with pytest.raises(InputError, match="no row with a latitude and a longitude"):
        open_dataset(tmp_path / "point.csv")
