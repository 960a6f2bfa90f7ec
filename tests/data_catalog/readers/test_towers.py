import numpy as np
import pandas as pd
import pytest
import xarray as xr

from data_catalog import open_dataset
from sebs_core import InputError, solve
from sebs_core.analysis.scores import score
from sebs_core.physics import air
from tests.samples import SITE, tower_table, write_tower

# RMSE of H by day, H and LE, from an independent implementation.
INDEPENDENT = {
    "QOMS": (43, 30, 62),
    "Linzhi": (27, 20, 59),
    "US-Aud": (44, 32, 42),
    "US-Bkg": (45, 31, 60),
    "US-SRM": (75, 53, 102),
    "AU-Cpr": (77, 54, 64),
    "US-Fmf": (97, 70, 85),
    "US-GLE": (173, 141, 185),
    "US-WCr": (71, 52, 80),
    "US-MMS": (97, 69, 111),
}


@pytest.mark.parametrize("site", INDEPENDENT)
def test_real_towers(data, site):
    tower = open_dataset(data / "towers" / f"{site}.csv")
    fluxes = solve(tower)
    by_day = score(fluxes["sensible_heat"].where(tower["shortwave_down"] > 50), tower["observed_sensible_heat"]).rmse
    always = [score(fluxes[name], tower[f"observed_{name}"]).rmse for name in ("sensible_heat", "latent_heat")]
    assert (by_day, *always) == pytest.approx(INDEPENDENT[site], abs=1.5)
    assert "Warning" not in tower.attrs["assumptions"]


def test_a_real_ameriflux_download_averages_its_soil_plates(data):
    facts = {"latitude": 41.63, "longitude": -83.35, "utc_offset": -5, "measurement_height": 2}
    tower = open_dataset(data / "tower_formats" / "AMF_US-CRT_BASE_HH_2-5.csv", settings=facts)
    assert tower["observed_ground_heat"][0] == pytest.approx((27.4496 + 37.31582) / 2)
    assert solve(tower)["sensible_heat"].count() > 20


def test_real_fluxnet_files(data):
    facts = {"latitude": 38.497, "longitude": -5.111, "utc_offset": 1, "measurement_height": 15}
    tower = open_dataset(data / "tower_formats" / "FLX_ES-HdD_FLUXNET_SUBSET_HH.csv", settings=facts)
    assert solve(tower)["sensible_heat"].count() > 5000
    assert "filled values count as measured" in tower.attrs["assumptions"]


def test_time_is_the_middle_of_the_interval_in_utc(tmp_path):
    table = tower_table().query("TIMESTAMP_START >= '202007011200'")
    for columns in (table.columns, table.columns.drop("TIMESTAMP_START"), table.columns.drop("TIMESTAMP_END")):
        assert open_dataset(write_tower(tmp_path, table[columns])).indexes["time"][0] == pd.Timestamp(
            "2020-07-01 19:15"
        )


def test_deficit_is_in_hectopascals_and_pressure_in_kilopascals(tmp_path):
    tower = open_dataset(write_tower(tmp_path, tower_table().drop(columns="RH").assign(TA=25, VPD=15, PA=90)))
    assert air.vapour_pressure(tower["specific_humidity"], tower["air_pressure"])[0] == pytest.approx(1670, abs=5)


def test_a_wrong_clock_gets_a_warning(tmp_path):
    assert "Warning" not in open_dataset(write_tower(tmp_path)).attrs["assumptions"]
    assert "Check utc_offset" in open_dataset(write_tower(tmp_path), settings={"utc_offset": 7}).attrs["assumptions"]


def test_settings_beat_the_columns_and_take_units(tmp_path):
    settings = {"air_temperature": "25degC", "relative_humidity": "50 %", "emissivity": 1, "land_cover": "enf"}
    tower = open_dataset(write_tower(tmp_path), settings=settings)
    assert (tower["air_temperature"], tower["land_cover"]) == pytest.approx((298.15, 1))
    assert tower["specific_humidity"][0] == pytest.approx(air.specific_humidity(0.5 * 3167, 85300), rel=1e-3)
    assert tower["surface_temperature"][0] == pytest.approx((385 / 5.670374e-8) ** 0.25)


def test_towers_with_different_variables_and_steps_solve_as_they_do_alone(tmp_path):
    hourly = tower_table().iloc[::2].drop(columns="TIMESTAMP_END").assign(LAI=3, HEIGHTC=1)
    paths = write_tower(tmp_path), write_tower(tmp_path, hourly, SITE.replace("Meadow", "Field"), "other")
    together = solve(open_dataset(paths))
    for path in paths:
        alone = solve(open_dataset(path))
        found = together["sensible_heat"].sel(station=alone["station"], time=alone["time"])
        np.testing.assert_allclose(found, alone["sensible_heat"], atol=1e-3)


def dated(form):
    def write(table):
        stamps = {name: pd.to_datetime(table[name]).dt.strftime(form) for name in ("TIMESTAMP_START", "TIMESTAMP_END")}
        return table.assign(**stamps).to_csv(index=False).encode()

    return write


RESAVED = {
    "byte-order mark": lambda table: table.to_csv(index=False).encode("utf-8-sig"),
    "UTF-16 with tabs": lambda table: table.to_csv(index=False, sep="\t").encode("utf-16"),
    "decimal commas": lambda table: table.to_csv(index=False, sep=";", decimal=",").encode(),
    "title and blank rows": lambda table: f"Prés salés\n\n{table.to_csv(index=False)},,,\n".encode("cp1252"),
    "lower case and spaces": lambda table: (
        table.rename(columns=str.lower).to_csv(index=False).replace(",", " , ").encode()
    ),
    "old Mac line ends": lambda table: table.to_csv(index=False, lineterminator="\r").encode(),
    "shuffled and repeated": lambda table: (
        pd.concat([table, table[:3]]).sample(frac=1, random_state=0).to_csv(index=False).encode()
    ),
    "ISO dates": dated("%Y-%m-%d %H:%M:%S"),
    "day first": dated("%d.%m.%Y %H:%M"),
    "month first": dated("%m/%d/%Y %I:%M %p"),
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_file_reads_as_the_clean_one(tmp_path, form):
    path = write_tower(tmp_path)
    clean = open_dataset(path)
    path.write_bytes(RESAVED[form](tower_table()))
    xr.testing.assert_equal(open_dataset(path), clean)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: "", "tower.csv has no row of column names"),
        (lambda text: text.partition("\n")[0], "no rows"),
        (lambda text: text.replace("320.5", "cloudy", 1), "tower.csv, line 2: LW_IN is 'cloudy'"),
        (lambda text: text.replace("202007010000", "2.02007E+11", 1), "rounded the time"),
        (lambda text: text.replace("202007010100,202007010130", "202007320100,202007010130"), "line 4.*not a date"),
        (lambda text: text[:-30], "line 97: .* values stand under 13"),
        (lambda text: text + text.splitlines()[1].replace("320.5", "1") + "\n", "different values"),
        (lambda text: text.replace(",85.3,", ",23,"), "most of air_pressure .* unit"),
        (lambda text: text.replace("LW_IN", "TA"), "more than one column named TA"),
    ],
)
def test_a_broken_file_names_the_cause(tmp_path, change, message):
    path = write_tower(tmp_path)
    path.write_text(change(path.read_text()))
    with pytest.raises(InputError, match=message):
        open_dataset(path)


@pytest.mark.parametrize(
    ("site", "message"),
    [
        ("", "does not give the tower's latitude, longitude, utc_offset.*tower.toml"),
        (SITE.replace("latitude", "latitud"), "Did you mean latitude"),
        (SITE.replace("40.0", "140.0"), "outside -90 to 90"),
        (SITE.replace("40.0", "40,5"), "not valid TOML"),
        (SITE + 'land_cover = "meadow"', "one of ENF"),
        (SITE + 'canopy_height = "3 kg"', "cannot be converted"),
    ],
)
def test_a_broken_site_file_names_the_cause(tmp_path, site, message):
    with pytest.raises(InputError, match=message):
        open_dataset(write_tower(tmp_path, site=site))


@pytest.mark.parametrize("dates", [False, True])
def test_a_workbook_reads_as_the_csv(tmp_path, dates):
    table, clean = tower_table(), open_dataset(write_tower(tmp_path))
    for name in ("TIMESTAMP_START", "TIMESTAMP_END"):
        table[name] = pd.to_datetime(table[name]) if dates else table[name].astype(int)
    with pd.ExcelWriter(tmp_path / "tower.xlsx") as book:
        pd.DataFrame({"Notes": ["Mown in June"]}).to_excel(book, sheet_name="Read me", index=False)
        table.to_excel(book, sheet_name="Data", index=False, startrow=2)
    xr.testing.assert_allclose(open_dataset(tmp_path / "tower.xlsx"), clean)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_resaved_site_file_reads_as_the_clean_one(tmp_path, encoding):
    clean = open_dataset(path := write_tower(tmp_path))
    site = f"# 40°N\n{SITE}".replace("latitude", "Latitude").replace("\n", " \r\n")
    path.with_suffix(".toml").write_bytes(site.encode(encoding))
    xr.testing.assert_equal(open_dataset(path), clean)


def test_a_units_row_is_obeyed(tmp_path):
    clean, table = open_dataset(write_tower(tmp_path)), tower_table()
    head, _, rows = table.assign(TA=table["TA"] + 273.15, PA=853).to_csv(index=False).partition("\n")
    units = ",,W/m2,W/m2,W/m2,W/m2,K,%,hPa,m/s,W/m2,W/m2,W/m2"
    (tmp_path / "tower.csv").write_text(f"{head}\n{units}\n{rows}")
    xr.testing.assert_allclose(open_dataset(tmp_path / "tower.csv"), clean)


def test_a_spike_is_masked_and_counted(tmp_path):
    table = tower_table()
    table.loc[10, "TA"] += 20
    tower = open_dataset(write_tower(tmp_path, table))
    assert np.flatnonzero(tower["air_temperature"].isnull()).tolist() == [10]
    assert "1 spikes of air_temperature are masked" in tower.attrs["assumptions"]


def test_a_name_in_a_legacy_code_page_is_not_guessed(tmp_path):
    path, site = write_tower(tmp_path), SITE.replace("Meadow", "林芝")
    path.with_suffix(".toml").write_bytes(site.encode("utf-16"))
    assert open_dataset(path)["station"] == "林芝"
    path.with_suffix(".toml").write_bytes(site.encode("gbk"))
    with pytest.raises(InputError, match="Save it as UTF-8"):
        open_dataset(path)
