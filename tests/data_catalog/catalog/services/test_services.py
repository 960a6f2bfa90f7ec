"""Fetching GLDAS and ERA5-Land through the providers' own libraries, from the servers in `stand_ins`."""

import socket
import sys

import filelock
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from data_catalog import open_dataset
from data_catalog.catalog import LoginNeededError, OfflineError, Transfer
from data_catalog.catalog.services import failures, fetch_service
from data_catalog.catalog.user_catalog import add_entry, read_catalog
from sebs_core.errors import InputError
from tests.data_catalog.catalog.services import stand_ins

BOX = (86.8, 28.3, 87.2, 28.6)
DAY = "2007-12-31"


@pytest.fixture
def cds(monkeypatch):
    with stand_ins.serving(stand_ins.ClimateDataStore()) as server:
        monkeypatch.setenv("CDSAPI_URL", f"{server.url}/api")
        monkeypatch.setenv("CDSAPI_KEY", stand_ins.TOKEN)
        yield server


def visible_files(folder):
    return sorted(path for path in folder.iterdir() if not path.name.startswith("."))


def era5_times(folder):
    return [time for path in visible_files(folder) for time in xr.load_dataset(path).indexes["valid_time"]]


def test_gldas_is_fetched_named_and_opened(nasa, tmp_path):
    said = []
    name = fetch_service("gldas", BOX, DAY, DAY, transfer=Transfer(said.append))
    assert name == "gldas-2007-12-31-2007-12-31"
    assert read_catalog()[name].sources == (str(tmp_path / name),)
    assert (said[0], said[-1]) == ("Downloading GLDAS 3-hourly: about 1 MB", "100% of 1 MB")
    data = open_dataset(tmp_path / name)
    assert list(data.indexes["time"]) == list(pd.date_range("2007-12-31 01:30", periods=8, freq="3h"))
    assert (list(data["lat"]), list(data["lon"])) == ([28.375, 28.625], [86.875, 87.125])
    assert list(data["reference_sensible_heat"][:, 0, 0].values) == [3, 6, 9, 12, 15, 18, 21, 0]
    assert list(data["reference_latent_heat"][0, 0].values) == [86.875, 87.125]
    for variable, value in {"albedo": 0.2, "air_temperature": 280, "reference_net_radiation": 280}.items():
        np.testing.assert_allclose(data[variable], value, rtol=1e-6)


def test_gldas_resumes_and_a_whole_folder_needs_no_login(nasa, tmp_path, monkeypatch):
    nasa.faults["1231.2100"] = lambda body: (200, body[:-100])
    with pytest.raises(InputError, match=r"A20071231\.2100.*cut short.*Try again"):
        fetch_service("gldas", BOX, DAY, DAY, "mine")
    assert (len(visible_files(tmp_path / "mine")), read_catalog()) == (6, {})
    answers = iter([503, 200])
    nasa.faults = {"1231.2100": lambda body: (next(answers), body)}
    nasa.asked.clear()
    fetch_service("gldas", BOX, DAY, DAY, "mine")
    assert sorted(nasa.asked) == ["20071231.2100", "20071231.2100", "20080101.0000"]
    monkeypatch.delenv("EARTHDATA_TOKEN")
    assert fetch_service("gldas", BOX, DAY, DAY, "mine") == "mine"
    with pytest.raises(InputError, match=r"holds gldas for the box 86\.75 28\.25 87\.25 28\.75"):
        fetch_service("gldas", (73, 25, 105, 40), DAY, DAY, "mine")


@pytest.mark.parametrize(
    ("part", "answer", "message"),
    [
        ("dap.nc4", (200, stand_ins.LOGIN_PAGE), "web page.*EARTHDATA_TOKEN"),
        ("dap.nc4", (403, stand_ins.LOGIN_PAGE), r"answered 403\. .*approve"),
        ("dap.nc4", (200, b""), "cut short"),
        ("search", (503, b"Down for repair"), r"answered 503 \(Down for repair\).*Try again"),
        ("search", (200, {"items": []}), "no OPeNDAP address.*2007-12-31 03 UTC.*earlier end"),
    ],
)
def test_a_bad_answer_from_earthdata_leaves_no_file(nasa, tmp_path, part, answer, message):
    nasa.faults[part] = lambda _: answer
    with pytest.raises(InputError, match=message):
        fetch_service("gldas", BOX, DAY, DAY, "mine")
    assert not list((tmp_path / "mine").rglob("*.nc4"))


def test_a_silent_server_is_given_up(nasa, monkeypatch):
    monkeypatch.setattr(failures, "TIMEOUT", 0.05)
    nasa.faults["search"] = lambda _: (None, None)
    with pytest.raises(InputError, match=r"no whole answer.*network"):
        fetch_service("gldas", BOX, DAY, DAY)


def test_earthdata_logins(nasa, tmp_path, monkeypatch):
    monkeypatch.setenv("EARTHDATA_TOKEN", "expired")
    with pytest.raises(InputError, match=r"401.*Token does not exist.*EARTHDATA_TOKEN"):
        fetch_service("gldas", BOX, DAY, DAY)
    monkeypatch.delenv("EARTHDATA_TOKEN")
    with pytest.raises(InputError, match=r"No Earthdata login.*\.netrc"):
        fetch_service("gldas", BOX, DAY, DAY)
    monkeypatch.setenv("EARTHDATA_USERNAME", "ada")
    monkeypatch.setenv("EARTHDATA_PASSWORD", "wrong")
    with pytest.raises(InputError, match="refused the name and password from the environment"):
        fetch_service("gldas", BOX, DAY, DAY)
    monkeypatch.delenv("EARTHDATA_PASSWORD")
    (tmp_path / "netrc").write_text("machine localhost login ada password secret\n")
    nasa.published = pd.Timestamp("2007-12-31 21:00")
    with pytest.raises(InputError, match=r"no OPeNDAP address.*2008-01-01 00 UTC"):
        fetch_service("gldas", BOX, DAY, DAY)


def test_era5_land_has_every_hour_of_the_days_once(cds, tmp_path):
    name = fetch_service("era5-land", (86.84, 28.3, 86.99, 28.41), "2007-12-29", "2008-01-02", folder=tmp_path / "e")
    assert read_catalog()[name].sources == (str(tmp_path / "e"),)
    assert [(asked["month"], asked["day"], len(asked["time"])) for asked in cds.asked] == [
        ("12", ["29"], 23),
        ("12", ["30", "31"], 24),
        ("01", ["01", "02"], 24),
        ("01", ["03"], 1),
    ]
    assert (cds.asked[0]["area"], cds.asked[0]["data_format"]) == ([28.5, 86.8, 28.3, 87.0], "netcdf")
    assert era5_times(tmp_path / "e") == list(pd.date_range("2007-12-29 01:00", "2008-01-03", freq="h"))
    assert len(xr.load_dataset(visible_files(tmp_path / "e")[0])) == 13


def test_more_days_are_added_to_a_folder_without_overlap(cds, tmp_path):
    fetch_service("era5-land", BOX, "2008-02-28", "2008-02-28", "mine")
    fetch_service("era5-land", BOX, "2008-02-27", "2008-02-29", "mine")
    assert era5_times(tmp_path / "mine") == list(pd.date_range("2008-02-27 01:00", "2008-03-01", freq="h"))
    cds.asked.clear()
    fetch_service("era5-land", BOX, "2008-02-27", "2008-02-29", "mine")
    assert not cds.asked


def test_a_month_that_is_too_large_is_halved(cds, tmp_path):
    cds.most_days = 16
    fetch_service("era5-land", BOX, "2007-12-31", "2008-01-31", "mine")
    assert [len(asked["day"]) for asked in cds.asked] == [1, 16, 15, 1]
    assert era5_times(tmp_path / "mine") == list(pd.date_range("2007-12-31 01:00", "2008-02-01", freq="h"))


def test_passing_faults_of_the_cds_are_waited_out(cds, tmp_path):
    cds.outages = 30
    fetch_service("era5-land", BOX, DAY, DAY, "mine")
    assert (cds.outages, len(cds.asked), len(era5_times(tmp_path / "mine"))) == (0, 2, 24)


def test_a_cds_that_cannot_be_reached_is_told_at_once(cds, monkeypatch):
    monkeypatch.setattr("multiurl.retry._logged_sleep", lambda _: pytest.fail("The client waits."))
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        monkeypatch.setenv("CDSAPI_URL", f"http://127.0.0.1:{not_listening.getsockname()[1]}/api")
        with pytest.raises(OfflineError, match="Check the network"):
            fetch_service("era5-land", BOX, DAY, DAY)


def test_a_zip_is_kept_as_it_came(cds, tmp_path):
    cds.zipped = True
    fetch_service("era5-land", BOX, DAY, DAY, "mine")
    assert visible_files(tmp_path / "mine")[-1].read_bytes() == cds.file


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"licensed": False}, "licences not accepted.*accept the licence"),
        ({"failing": True}, "MARS returned no data"),
        ({"damage": lambda body: body[:-100]}, "cut short"),
        ({"damage": lambda body: body[:-100], "zipped": True}, "cut short"),
        ({"damage": lambda _: stand_ins.LOGIN_PAGE}, "web page.*cdsapirc"),
        ({"alter": lambda data: data.drop_vars("fal")}, "without fal"),
        ({"alter": lambda data: data.isel(valid_time=slice(5))}, "without 2007-12-31 06 UTC.*earlier end"),
        ({"alter": lambda data: data.isel(valid_time=[0, *range(23)])}, "times that were not asked for"),
        ({"alter": lambda data: data.assign_coords(longitude=data["longitude"] - 1)}, "outside the box"),
    ],
)
def test_a_bad_answer_from_the_cds_leaves_no_file(cds, tmp_path, fault, message):
    vars(cds).update(fault)
    with pytest.raises(InputError, match=rf"era5-land\.20071231T01-20071231T23\.nc.*{message}"):
        fetch_service("era5-land", BOX, DAY, DAY, "mine")
    assert (list((tmp_path / "mine").rglob("*.nc")), read_catalog()) == ([], {})


@pytest.mark.parametrize(("key", "message"), [(None, "No CDS login"), ("12:ab", "UID:KEY"), ("wrong", "answered 401")])
def test_cds_logins(cds, monkeypatch, key, message):
    if key is None:
        monkeypatch.delenv("CDSAPI_KEY")
    else:
        monkeypatch.setenv("CDSAPI_KEY", key)
    with pytest.raises(LoginNeededError, match=f"{message}.*cdsapirc"):
        fetch_service("era5-land", BOX, DAY, DAY)


@pytest.mark.parametrize(
    ("service", "library", "extra"), [("gldas", "earthaccess", "gldas"), ("era5-land", "cdsapi", "era5")]
)
def test_a_lacking_library_names_its_extra(monkeypatch, service, library, extra):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=rf'pip install "\.\[{extra}]"'):
        fetch_service(service, BOX, DAY, DAY)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"service": "merra"}, "gldas or era5-land"),
        ({"bbox": (25, 73, 40, 105)}, "not a box"),
        ({"bbox": (0, -80, 10, -70)}, "south of 60"),
        ({"start": "2007-12"}, "--start 2007-12 is not a day"),
        ({"end": "2007-01-01"}, "before --start"),
        ({"start": "1999-12-31"}, "begins on 2000-01-01"),
        ({"end": "2999-01-01"}, "not over"),
        ({"name": "../up"}, "cannot name"),
        ({"name": "gldas-2022"}, "built in"),
        ({"name": "taken"}, "taken by"),
    ],
)
def test_a_bad_order_is_refused_before_anything_is_written(tmp_path, change, message):
    add_entry("taken", "Taken", ["wrf-tibet"])
    with pytest.raises(InputError, match=message):
        fetch_service(**{"service": "gldas", "bbox": BOX, "start": DAY, "end": DAY} | change)
    assert visible_files(tmp_path) == [tmp_path / "catalog.toml"]


def test_a_folder_in_other_use_is_refused(tmp_path):
    (tmp_path / "tower.csv").write_text("")
    with pytest.raises(InputError, match="files that were not fetched"):
        fetch_service("gldas", BOX, DAY, DAY, folder=tmp_path)
    with pytest.raises(InputError, match=r"cannot be written.*--into"):
        fetch_service("gldas", BOX, DAY, DAY, folder=tmp_path / "tower.csv")
    with filelock.FileLock(tmp_path / "busy" / ".fetch.lock"), pytest.raises(InputError, match="another command"):
        fetch_service("gldas", BOX, DAY, DAY, "busy")


def test_the_command_fetches_a_box_that_then_runs(cds, sebs):
    code, out, said = sebs("fetch", "era5-land", "--bbox", *BOX, "--start", DAY, "--end", DAY, "--name", "qoms")
    assert (code, out.split()[-3:]) == (0, ["sebs", "serve", "qoms"])
    assert said.startswith("Downloading ERA5-Land hourly: about 1 MB")
    data = open_dataset("qoms", start=DAY, end=DAY)
    assert data.sizes["time"] == 24
    assert data["shortwave_down"].notnull().all()
    assert sebs("run", "qoms")[1].startswith("time,lat,lon,net_radiation")
