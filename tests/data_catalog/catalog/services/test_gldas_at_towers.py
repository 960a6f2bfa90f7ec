"""GLDAS at a tower, from the stand-in for Earthdata. There H is the stamp's hour, and LE is the cell's longitude."""

import base64
import json
import logging
import os
import socket
import subprocess
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import quote

import earthaccess
import numpy as np
import pandas as pd
import pytest

from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places.validation import Filters, compare
from data_catalog import open_dataset
from data_catalog.catalog import (
    CancelledError,
    DownloadNeededError,
    Login,
    LoginNeededError,
    OfflineError,
    Transfer,
    read_catalog,
)
from data_catalog.opening import open_sources
from data_catalog.references import reference_size
from data_catalog.request import Options
from sebs_core.errors import InputError
from tests.data_catalog.catalog.services import stand_ins
from tests.samples import SITE, tower_table, write_tower

STAMP_COUNT = 10
"""A day at UTC-7 overlaps nine steps of three hours, which have ten ends."""


def simulated_tower(folder, name="Meadow", days=1, start="2015-07-01", longitude=-105.1):
    site = SITE.replace("Meadow", name).replace("-105.0", str(longitude)).replace("40.0", "40.1")
    return write_tower(folder, tower_table(days, start), site, name)


@pytest.fixture
def tower(tmp_path):
    return simulated_tower(tmp_path)


def bring(tower, transfer=None, **options):
    return open_sources([tower, "gldas"], Options(**options), transfer)


def test_a_tower_is_matched_with_the_three_hours_before_each_stamp(nasa, tower):
    loaded = LoadedData(bring(tower))
    comparison = compare(loaded, "tower", Scenario(), Filters())
    assert (comparison.reference, comparison.samples) == ("GLDAS", "3-hourly values")
    pairs = comparison.pairs["sensible_heat"]
    assert list(pairs.index) == list(pd.date_range("2015-07-01 10:30", periods=7, freq="3h"))
    assert list(pairs["reference"]) == [12, 15, 18, 21, 0, 3, 6]
    from_11_to_14_local = tower_table(1)["H"][22:28].mean()
    assert pairs.loc["2015-07-01 19:30", "observed"] == pytest.approx(from_11_to_14_local, rel=1e-5)
    cell = loaded.grid_record_at("Meadow")
    assert (float(cell["lat"]), float(cell["lon"]), float(cell["albedo"][0])) == (40.125, -105.125, pytest.approx(0.2))
    assert (len(nasa.asked), read_catalog()) == (STAMP_COUNT, {})


def test_the_size_comes_before_any_login_and_the_cache_needs_none(nasa, tower, monkeypatch):
    towers = open_sources([tower]).towers
    size = reference_size("gldas", towers, Options())
    with pytest.raises(DownloadNeededError) as refusal:
        bring(tower, Transfer(limit=0))
    assert (refusal.value.size, size.request_count, nasa.logins) == (size, STAMP_COUNT, [])

    bring(tower)
    monkeypatch.delenv("EARTHDATA_TOKEN")
    nasa.logins.clear()
    assert bring(tower, Transfer(limit=0)).cells["Meadow"].sizes["time"] == STAMP_COUNT - 1
    assert (bool(reference_size("gldas", towers, Options())), nasa.logins) == (False, [])


def test_towers_on_two_continents_get_their_own_cells(nasa, tmp_path):
    site = "name = '{0}'\nlatitude = 28.4\nlongitude = {0}\nutc_offset = {1}\nmeasurement_height = 3.0\n"
    places = [(86.9, 6), (31.1, 2)]
    towers = [write_tower(tmp_path, tower_table(1, "2015-07-01"), site.format(*each), str(each[1])) for each in places]
    latent = open_dataset([*towers, "gldas"])["reference_latent_heat"]
    assert list(latent.mean("time").values) == [86.875, 31.125]


def test_a_damaged_file_in_the_cache_is_named(nasa, tower, tmp_path):
    bring(tower)
    next((tmp_path / "cache").rglob("*0701.1200*")).write_bytes(b"")
    with pytest.raises(InputError, match=r"0701\.1200.* is damaged\. Delete it"):
        bring(tower)


def test_days_far_apart_are_listed_apart(nasa, tmp_path):
    bring(simulated_tower(tmp_path, days=20), days=["2015-07-02", "2015-07-19"])
    assert len(nasa.asked) == nasa.listed_count == 2 * 9


def test_land_stands_in_for_water_and_a_tower_at_sea_is_told(nasa, tower, tmp_path):
    nasa.is_water = lambda latitude, longitude: longitude < -105
    at_sea = simulated_tower(tmp_path, "Buoy", longitude=-107)
    sources = open_sources([at_sea, tower, "gldas"])
    assert float(sources.cells["Meadow"]["lon"]) == -104.875
    assert "Buoy: Warning: GLDAS was not brought to Buoy. It has no land nearby." in sources.assumptions()
    notes = " ".join(compare(LoadedData(sources), "grid", Scenario(), Filters()).notes)
    assert "could not be brought are left out: Buoy" in notes
    assert "Meadow: Its own cell is water" in notes
    assert open_dataset([at_sea, tower, "gldas"]).attrs["reference"] == "GLDAS"
    with pytest.raises(InputError, match="GLDAS has no land near Buoy"):
        bring(at_sea)


def test_only_the_models_years_are_fetched(nasa, tmp_path):
    with pytest.raises(InputError, match=r"runs from 2000-01-01.*Meadow from 1998-07-01 to 1998-07-02"):
        bring(simulated_tower(tmp_path, start="1998-07-01"))
    bring(simulated_tower(tmp_path, start="1999-12-31"))
    assert sorted(nasa.asked) == ["20000101.0300", "20000101.0600", "20000101.0900"]


def test_a_cancelled_download_resumes(nasa, tower):
    transfer = Transfer(lambda line: transfer.cancel() if line.startswith("50%") else None)
    with pytest.raises(CancelledError):
        bring(tower, transfer)
    resumed = Transfer()
    cell = bring(tower, resumed).cells["Meadow"]
    assert resumed.size.request_count == STAMP_COUNT // 2
    assert list(cell["reference_sensible_heat"]) == [9, 12, 15, 18, 21, 0, 3, 6, 9]


def test_cancelling_does_not_wait_for_a_silent_server(nasa, tower):
    transfer = Transfer()
    released = threading.Event()
    was_released = []

    def stay_silent(body):
        transfer.cancel()
        was_released.append(released.wait(60))
        return 200, body

    nasa.faults["search"] = stay_silent
    with pytest.raises(CancelledError):
        bring(tower, transfer)
    assert was_released == []
    released.set()


def test_two_callers_at_once_fetch_each_granule_once(nasa, tower):
    with ThreadPoolExecutor(2) as pool:
        one, other = pool.map(lambda _: bring(tower).cells["Meadow"], range(2))
    assert one.identical(other)
    assert len(nasa.asked) == STAMP_COUNT


@pytest.mark.parametrize("login", [Login(token=f" {stand_ins.TOKEN}\n"), Login("ada", "secret")])
def test_a_given_login_replaces_the_machines_and_is_not_kept(nasa, tower, tmp_path, monkeypatch, login):
    monkeypatch.setenv("EARTHDATA_TOKEN", "of-the-machine")
    (tmp_path / "netrc").write_text("default login host password of-the-machine\n")
    environment = dict(os.environ)
    bring(tower, Transfer(login=login))
    basic = "Basic " + base64.b64encode(b"ada:secret").decode()
    assert set(nasa.logins) <= {None, basic, f"Bearer {stand_ins.TOKEN}"}
    assert dict(os.environ) == environment
    written = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    assert b"secret" not in written
    assert stand_ins.TOKEN.encode() not in written


def test_a_redirect_to_the_login_host_gets_neither_the_given_token_nor_the_machines_login(nasa, tower, tmp_path):
    (tmp_path / "netrc").write_text("machine localhost login ada password secret\n")
    login_page = nasa.url.replace("127.0.0.1", "localhost") + "/oauth/authorize"
    nasa.faults["search"] = lambda _: (302, login_page.encode())
    with pytest.raises(LoginNeededError):
        bring(tower, Transfer(login=Login(token=stand_ins.TOKEN)))
    assert nasa.logins == [f"Bearer {stand_ins.TOKEN}", None]


def test_one_callers_login_does_not_serve_the_next(nasa, tower, tmp_path, monkeypatch):
    monkeypatch.delenv("EARTHDATA_TOKEN")
    bring(tower, Transfer(login=Login("ada", "secret")))
    with pytest.raises(LoginNeededError, match="No Earthdata login"):
        bring(simulated_tower(tmp_path, start="2016-07-01"))


@pytest.mark.parametrize("login", [Login(), Login("ada"), Login("ada", "wrong"), Login(token="expired")])
def test_a_bad_login_does_not_fall_back_on_the_machines(nasa, tower, login):
    with pytest.raises(LoginNeededError, match="give a token, or else a name and a password"):
        bring(tower, Transfer(login=login))


def told_about(tower, transfer, caplog):
    """Everything that a failed download says, raises and logs."""
    said = []
    transfer.say = said.append
    with caplog.at_level(logging.DEBUG), pytest.raises(InputError) as failure:
        bring(tower, transfer)
    raised = traceback.format_exception(failure.value)
    return " ".join([*said, *raised, repr(failure.value), repr(transfer), caplog.text])


HIDDEN = 'hush/"hush"+0123456789'


@pytest.mark.parametrize("status", [400, 401, 503])
@pytest.mark.parametrize("echo", [str, quote, json.dumps, lambda text: text[:20]])
@pytest.mark.parametrize("login", [Login(token=HIDDEN), Login("hush-name", HIDDEN)])
def test_a_login_that_a_server_echoes_is_never_shown(nasa, tower, caplog, login, echo, status):
    nasa.refusal = lambda headers: (status, f"Bad login {echo(HIDDEN)}".encode())
    told = told_about(tower, Transfer(login=login), caplog)
    assert "Earthdata" in told
    assert "hush" not in told


def test_neither_an_echoed_header_nor_a_token_got_for_a_password_is_shown(nasa, tower, caplog, monkeypatch):
    monkeypatch.delenv("EARTHDATA_TOKEN")
    monkeypatch.setenv("EARTHDATA_USERNAME", "ada")
    monkeypatch.setenv("EARTHDATA_PASSWORD", "wrong")
    nasa.refusal = lambda headers: (503, str(headers.get("Authorization")).encode())
    assert base64.b64encode(b"ada:wrong").decode() not in told_about(tower, Transfer(), caplog)
    nasa.faults["dap.nc4"] = lambda _: (403, f"No access for {stand_ins.TOKEN}".encode())
    assert stand_ins.TOKEN not in told_about(tower, Transfer(login=Login("ada", "secret")), caplog)


@pytest.mark.parametrize("login", [Login(token="hush\nhush"), Login("ada", "hush\u5bc6")])
def test_a_login_that_cannot_be_sent_is_not_shown(nasa, tower, caplog, login):
    told = told_about(tower, Transfer(login=login), caplog)
    assert "cannot be sent" in told
    assert "hush" not in told


@pytest.mark.parametrize("login", [Login(token="any"), Login("ada", "secret")])
def test_no_network_is_told_without_another_try(tower, monkeypatch, login):
    transfer = Transfer(login=login)
    transfer.pause = lambda _: pytest.fail("The client waits.")
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{not_listening.getsockname()[1]}"
        monkeypatch.setattr(earthaccess, "Auth", stand_ins.auth_for(url))
        with pytest.raises(OfflineError, match="Earthdata cannot be reached"):
            bring(tower, transfer)


def test_the_command_validates_a_tower_against_gldas(nasa, tower):
    module = "tests.data_catalog.catalog.services.sebs_with_stand_in"
    command = [sys.executable, "-m", module, nasa.url, "validate", tower, "gldas", "--json"]
    done = subprocess.run(command, cwd=Path(__file__).parents[4], capture_output=True, text=True, check=True)
    assert done.stderr.startswith("Downloading GLDAS 3-hourly at the towers: about 1 MB")
    scores = json.loads(done.stdout)["reference"]["scores"]["ground_heat"]["reference"]
    from_2_to_23_local = tower_table(1)["G"][4:46]
    assert scores["bias"] == pytest.approx(30 - np.mean(from_2_to_23_local), abs=1e-3)
