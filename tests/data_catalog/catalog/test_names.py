"""A built-in name that is newer than the first release gives way to the user's own data."""

import pytest

from data_catalog import open_dataset
from data_catalog.catalog import DownloadNeededError, Transfer, is_built_in
from data_catalog.opening import open_sources
from data_catalog.request import Options
from sebs_core.errors import InputError
from tests.samples import canonical_grid, write_tower

NEWER_NAMES = ["era5", "gldas", "towers-ten", "gldas-2012-2022"]


@pytest.fixture(autouse=True)
def _empty_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SEBS_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("SEBS_CATALOG")
    monkeypatch.delenv("SEBS_DATA_MIRROR")


def write_folder(path):
    path.mkdir(parents=True)
    write_tower(path)


def write_catalog(folder, name, *sources):
    (folder / "catalog.toml").write_text(f'format = 1\n[datasets.{name}]\ntitle = "Mine"\nsources = {list(sources)}\n')


@pytest.mark.parametrize("name", NEWER_NAMES)
def test_the_users_folder_wins(name, tmp_path, sebs):
    assert is_built_in(name)
    write_folder(tmp_path / name)
    assert (is_built_in(name), is_built_in(f"builtin:{name}")) == (False, True)
    assert open_dataset(name)["station"].item() == "Meadow"
    assert sebs("inspect", name)[1].startswith("Meadow")
    assert f"builtin:{name} " in sebs("list")[1]


@pytest.mark.parametrize("name", NEWER_NAMES)
def test_the_users_file_wins(name, tmp_path):
    canonical_grid().to_netcdf(tmp_path / name)
    assert dict(open_dataset(name).sizes) == {"time": 24, "lat": 3, "lon": 4}


@pytest.mark.parametrize("name", ["era5", "towers-ten", "gldas-2012-2022"])
def test_the_users_catalog_entry_wins(name, tmp_path, sebs):
    write_tower(tmp_path)
    write_catalog(tmp_path, name, "tower.csv")
    assert not is_built_in(name)
    assert open_dataset(name)["station"].item() == "Meadow"
    assert sebs("run", name)[0] == 0
    assert [line.split()[1] for line in sebs("list")[1].splitlines() if line.split()[:1] == [name]] == ["Mine"]


@pytest.mark.parametrize("name", NEWER_NAMES)
def test_a_source_in_a_catalog_is_the_folder_beside_that_catalog(name, tmp_path, monkeypatch):
    write_folder(tmp_path / "elsewhere" / name)
    write_catalog(tmp_path / "elsewhere", "mine", name)
    monkeypatch.setenv("SEBS_CATALOG", "elsewhere/catalog.toml")
    assert open_dataset("mine")["station"].item() == "Meadow"


@pytest.mark.parametrize("source", ["builtin:era5", "mine", "builtin:towers-ten"])
def test_the_built_in_data_can_still_be_reached(source, tmp_path, monkeypatch):
    write_folder(tmp_path / "era5")
    write_folder(tmp_path / "towers-ten")
    (tmp_path / "elsewhere").mkdir()
    write_catalog(tmp_path / "elsewhere", "mine", "era5")
    monkeypatch.setenv("SEBS_CATALOG", "elsewhere/catalog.toml")
    with pytest.raises(DownloadNeededError):
        open_sources([source], Options(start="2008-07-15"), Transfer(limit=0))


def test_an_error_says_that_the_users_folder_was_taken(tmp_path):
    write_folder(tmp_path / "era5")
    with pytest.raises(InputError, match=r"Meadow has nothing from 2008.*era5 is your own.*write builtin:era5"):
        open_dataset("era5", start="2008-07-15", end="2008-07-15")


def test_a_name_of_the_first_release_does_not_give_way(tmp_path):
    write_folder(tmp_path / "valley-simulated")
    assert open_dataset("valley-simulated").attrs["simulated"] == "true"


def test_a_broken_catalog_is_reported_as_it_may_hold_the_name(tmp_path):
    (tmp_path / "catalog.toml").write_text("format = 1\n[datasets.era5]\n")
    assert is_built_in("era5")
    with pytest.raises(InputError, match="sources must name its files"):
        open_dataset("era5", start="2008-07-15")
