"""A flux network's download gives its half-hourly table, its site's facts and the network's credit."""

import zipfile

import pandas as pd
import pytest

from data_catalog import open_dataset

WEATHER = {"TA_F": 15, "SW_IN_F": 0, "LW_IN_F": 300, "WS_F": 2, "PA_F": 95, "VPD_F": 5}
FACTS = """SITE_ID,GROUP_ID,VARIABLE_GROUP,VARIABLE,DATAVALUE
XX-Abc,1,GRP_SITE_DESC,SITE_DESC,A meadow, mown twice, on a slope
XX-Abc,2,GRP_LOCATION,LOCATION_LAT,47.5
XX-Abc,2,GRP_LOCATION,LOCATION_LONG,11.25
XX-Abc,3,GRP_UTC_OFFSET,UTC_OFFSET,1
"""


def table(columns, step="30min"):
    starts = pd.date_range("2020-07-01", periods=4, freq=step)
    times = {"TIMESTAMP_START": starts, "TIMESTAMP_END": starts + pd.Timedelta(step)}
    return pd.DataFrame(times | columns).to_csv(index=False, date_format="%Y%m%d%H%M")


def archive(path, network, members):
    with zipfile.ZipFile(path, "w") as file:
        for name, text in members.items():
            file.writestr(f"{network}_XX-Abc_{name}.csv", text)
    return path


@pytest.mark.parametrize(
    ("network", "credit"),
    [("AMF", "AmeriFlux"), ("ICOS", "ICOS"), ("TERN", "TERN"), ("JPF", "JapanFlux"), ("NEW", "FLUXNET (NEW)")],
)
def test_a_fluxnet_archive_of_any_network(tmp_path, network, credit):
    members = {
        "FLUXNET_FLUXMET_HH_2020-2020_v1.3_r1": table(WEATHER),
        "FLUXNET_FLUXMET_DD_2020-2020_v1.3_r1": table(WEATHER, "24h"),
        "FLUXNET_ERA5_HH_1981-2024_v1.3_r1": table({"TA_ERA": 3}),
        "FLUXNET_BIFVARINFO_HH_2020-2020_v1.3_r1": FACTS,
        "FLUXNET_BIF_2020-2020_v1.3_r1": FACTS,
    }
    tower = open_dataset(archive(tmp_path / "site.zip", network, members))
    assert tower.attrs["credit"] == f"XX-Abc: {credit}."
    assert tower.indexes["time"][0] == pd.Timestamp("2020-06-30 23:15")
    assert tower["lat"].item() == 47.5


@pytest.mark.parametrize("level", ["L2", "INTERIM_L2"])
@pytest.mark.parametrize("has_fluxnet_table", [True, False])
def test_an_icos_archive_gives_the_table_with_the_forcing(tmp_path, level, has_fluxnet_table):
    members = {
        f"METEO_{level}": table({"TA": 10, "SW_IN": 0, "WS": 2}),
        f"METEOSENS_{level}": table({"TA_1_1_1": 5, "SW_IN_1_1_1": 0}),
        f"FLUXES_{level}": table({"H": -5, "LE": 2}),
        f"VARINFO_FLUXNET_HH_{level}": FACTS,
        f"SITEINFO_{level}": FACTS,
    }
    if has_fluxnet_table:
        members |= {f"FLUXNET_HH_{level}": table(WEATHER), f"FLUXNET_DD_{level}": table(WEATHER, "24h")}
    tower = open_dataset(archive(tmp_path / "site.zip", "ICOSETC", members))
    assert tower["air_temperature"].values == pytest.approx(288.15 if has_fluxnet_table else 283.15)
    assert ("are not read" in tower.attrs["assumptions"]) != has_fluxnet_table
    assert tower.attrs["credit"] == "XX-Abc: ICOS."
