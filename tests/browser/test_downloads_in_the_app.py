"""Real data from inside the app, against stand-ins on this machine that serve simulated weather."""

import re
import sys
import time

import pytest

from data_catalog import open_dataset
from sebs_core import solve
from tests.browser.harness import serving
from tests.data_catalog.catalog.services import stand_ins
from tests.samples import SITE, tower_table, write_tower

BYTES_OF_THE_PLATEAUS_ROWS = 11 * 24 * 61 * 1440 * 2
SMALL_REGION = "dataset=era5&region=88,30,92,33"


def button(visitor, pattern):
    return visitor.page.get_by_role("button", name=re.compile(pattern))


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.03)
    pytest.fail("It did not happen.")


def test_a_picked_day_is_mapped_and_opens_again_offline(visit, mirror):
    with serving() as server:
        lecturer = visit(at=server)
        lecturer.press("any day of ERA5")
        lecturer.see(re.compile(r"needs a download of about \d\d MB"))
        assert not mirror.requests
        assert not lecturer.barriers()
        lecturer.pick_date("1930-07-03")
        lecturer.see("has no 1930-07-03")
        lecturer.pick_date("2008-02-30")
        lecturer.see("is not a date")
        lecturer.press("Open the calendar")
        for year in ("2015", "2008"):  # Only the day's own button chooses a date.
            lecturer.page.get_by_role("combobox", name="Year").select_option(year)
        assert not lecturer.barriers()
        assert not mirror.requests
        lecturer.press("3")
        lecturer.see("3 July 2008, 14:30 Beijing time")
        lecturer.see("come from one model")
        assert BYTES_OF_THE_PLATEAUS_ROWS < mirror.bytes_sent < 1.2 * BYTES_OF_THE_PLATEAUS_ROWS

        hour = open_dataset("era5", days=["2008-07-03T00:00+08:00"]).sel(time=["2008-07-03T06:30"])
        expected = float(solve(hour)["sensible_heat"].mean())
        warmer = float(solve(hour, perturbation={"air_temperature": 2 * 2.08})["sensible_heat"].mean())
        assert lecturer.mean("Map", "image") == pytest.approx(expected, abs=0.01)
        lecturer.slide("Air temperature", "End")
        lecturer.see("air temperature +4.16 K")
        assert lecturer.mean("Map", "image") == pytest.approx(warmer, abs=0.01)
        assert warmer < expected - 10
        assert "3 July 2008 at" in lecturer.open_view("Diurnal cycles")
        assert lecturer.mean("SEBS", "net_radiation") > 50

    mirror.stop()
    with serving() as server:
        lecturer = visit("dataset=era5&date=2008-07-03", at=server)
        lecturer.see("3 July 2008, 14:30")
        assert lecturer.mean("Map", "image") == pytest.approx(expected, abs=0.01)
        lecturer.pick_date("2008-07-09")
        lecturer.see("cannot be reached")
        lecturer.choose("Days on this machine", "3 July 2008")
        lecturer.see("3 July 2008, 14:30")


def test_a_download_that_is_cancelled_or_killed_resumes(visit, mirror, tmp_path):
    def hours_kept():
        return len(list((tmp_path / "cache").rglob("*.f32")))

    with serving() as server:
        user = visit(SMALL_REGION, at=server)
        mirror.stall_from = "2008-07-15 00:00"  # The day begins at 16:00 UTC.
        button(user, "^Download [0-9]").click()
        wait_until(lambda: hours_kept() == 8)
        user.see(re.compile("Downloading: [1-9]"))
        user.press("Cancel")
        user.see("was cancelled")
        assert hours_kept() == 8
        mirror.stall_from = "2008-07-15 08:00"
        button(user, "^Download [0-9]").click()
        wait_until(lambda: hours_kept() == 16)
        user.see(re.compile("Downloading: [1-9]"))
        server.process.kill()
    user.page.close()
    user.problems.clear()  # The browser complains of the connection that it lost.

    mirror.stall_from = None
    requests_before = mirror.requests
    with serving() as server:
        user = visit(SMALL_REGION, at=server)
        button(user, "^Download [0-9]").click()
        mean = user.see("Map mean")
        assert 0 < mirror.requests - requests_before < 0.7 * 11 * 24

        user.press("Choose another region")
        mean.wait_for(state="hidden")  # Until then, the map that is measured is the earlier one.
        user.drag(user.pixel(52.5, -9.5), user.pixel(35.5, 20.5))
        user.page.wait_for_url(lambda url: SMALL_REGION not in url)
        assert re.search(r"region=-1[01],3[45],2[01],5[34]", user.page.url)
        typed = user.page.get_by_label("Region: west")
        typed.fill("89 31 north")
        typed.press("Enter")
        user.see("is not a region")
        mirror.stop()
        typed.fill("89, 31, 91, 32")
        typed.press("Enter")
        user.see("over 45 cells")  # It lies inside the region that is cached.


def test_a_tower_meets_era5_in_one_click_and_gldas_after_a_login(visit, mirror, tmp_path, monkeypatch):
    for name in ("EARTHDATA_TOKEN", "EARTHDATA_USERNAME", "EARTHDATA_PASSWORD"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    tower = write_tower(tmp_path, tower_table(2, "2015-07-01"), SITE)
    with stand_ins.serving(stand_ins.Earthdata()) as nasa:
        command = sys.executable, "-m", "tests.data_catalog.catalog.services.sebs_with_stand_in", nasa.url, "serve"
        with serving(command=command) as server:
            researcher = visit("view=data", at=server)
            researcher.upload(tower, tower.with_suffix(".toml"))
            researcher.see("What was read: Yours")
            researcher.tab("Stations")
            button(researcher, r"Compare with ERA5 \(\d+ MB").click()
            researcher.see("SEBS and ERA5 against the towers")
            researcher.see("matched hourly values")

            button(researcher, "Compare with GLDAS").click()
            researcher.page.get_by_label("Earthdata name").fill("ada")
            researcher.page.get_by_label("Password", exact=True).fill("wrong-word")
            assert not researcher.barriers()
            button(researcher, "^Download [0-9]").click()
            researcher.see("refused")
            assert researcher.page.get_by_label("Password", exact=True).input_value() == ""
            researcher.page.get_by_label("Or a token").fill(stand_ins.TOKEN)
            button(researcher, "^Download [0-9]").click()
            researcher.see("SEBS and GLDAS against the towers")
            researcher.see("matched 3-hourly values")
            for secret in ("wrong-word", stand_ins.TOKEN):
                assert secret not in server.log() + researcher.page.url
                assert not researcher.page.get_by_text(secret).count()


def test_behind_a_proxy_only_the_key_allows_a_download(visit, mirror):
    """The page comes from this machine and has no header of a proxy, just as with the manual's nginx."""
    with serving("--allow-websocket-origin", "*") as server:
        student = visit(SMALL_REGION, at=server)
        student.see("Only the person who runs this server")
        student.pick_date("2008-07-03")
        student.see("ERA5 for 3 July 2008")
        student.page.get_by_label("The server’s key").fill("a guess")
        student.press("Enter")
        student.see("not this server’s key")
        assert not button(student, "^Download [0-9]").count()
        assert not mirror.requests

        lecturer = visit(f"{SMALL_REGION}&date=2008-07-03", at=server)
        lecturer.page.get_by_label("The server’s key").fill(re.search(r"allow a download: (\S+)", server.log())[1])
        lecturer.press("Enter")
        button(lecturer, "^Download [0-9]").click()
        lecturer.see("Map mean")
        student.press("Look again")
        student.see("Map mean")


def test_a_tab_opens_on_data_that_suit_it_and_leads_back(visit):
    user = visit("date=2008-03-05&variable=latent_heat")
    user.see("5 March 2008")
    user.tab("Trends")
    user.see("is too short for trends, so this tab shows Plateau 2001–2010 (simulated)")
    user.see("cells are significant")
    user.tab("Terrain")
    user.see("has no fine terrain, so this tab shows Mountain valley (simulated)")
    user.see("the sun is")
    user.press("Go back")
    user.see("5 March 2008")
    user.see("Latent heat, LE (simulated)")
    user.tab("Data")
    user.see("agree by construction")
