"""Reading and extending the user's own `catalog.toml`."""

import glob
from pathlib import Path

import pytest

from data_catalog.catalog.catalog_format import UserEntry
from data_catalog.catalog.user_catalog import add_entry, catalog_path, read_catalog
from sebs_core.errors import InputError

HEAD = "format = 1\n[datasets.mine]\n"
ENTRY = HEAD + 'sources = "a.csv"\n'


@pytest.fixture
def catalog(tmp_path, monkeypatch):
    monkeypatch.setenv("SEBS_CATALOG", str(tmp_path / "catalog.toml"))
    return tmp_path / "catalog.toml"


def test_the_variable_comes_before_the_working_folder(catalog, monkeypatch):
    assert (catalog_path(), read_catalog()) == (catalog, {})
    monkeypatch.delenv("SEBS_CATALOG")
    assert catalog_path() == Path.cwd() / "catalog.toml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_every_key_is_read(catalog, tmp_path, encoding):
    text = """title = "Forêt"
        sources = ["grids/*.nc", "tibet-towers-2007"]
        site = "site.toml"
        dem = "../dem.tif"
        bbox = [73, 25, 105, 40.5]
        start = 2008-07-01
        end = "2008-08"
        inputs = "grid"
        downscale = "yes"
        set = { canopy_height = "30 cm" }"""
    catalog.write_text(HEAD + text, encoding)
    options = {
        "site": tmp_path / "site.toml",
        "dem": tmp_path.parent / "dem.tif",
        "bbox": (73, 25, 105, 40.5),
        "start": "2008-07-01",
        "end": "2008-08",
        "inputs": "grid",
        "downscale": "yes",
        "settings": {"canopy_height": "30 cm"},
    }
    assert read_catalog() == {"mine": UserEntry("Forêt", (str(tmp_path / "grids/*.nc"), "tibet-towers-2007"), options)}


def test_only_sources_are_needed(catalog, tmp_path):
    catalog.write_text(ENTRY)
    assert read_catalog() == {"mine": UserEntry("mine", (str(tmp_path / "a.csv"),), {})}


def test_brackets_in_the_catalogs_folder_are_no_pattern(tmp_path, monkeypatch):
    folder = tmp_path / "run [1]"
    folder.mkdir()
    (folder / "a.csv").touch()
    (folder / "catalog.toml").write_text(HEAD + 'sources = "*.csv"')
    monkeypatch.setenv("SEBS_CATALOG", str(folder / "catalog.toml"))
    assert glob.glob(read_catalog()["mine"].sources[0]) == [str(folder / "a.csv")]  # noqa: PTH207


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format =", "not valid TOML"),
        ("", "Begin it with `format = 1`"),
        ("format = true", "Begin it with"),
        ("format = 2\nnew = 1", "newer release"),
        ("format = 1\n[dataset.mine]", "Did you mean datasets"),
        ('format = 1\n[datasets]\nsources = "a"', "no table of its own"),
        ("format = 1\n[datasets.Mine]", "lower-case"),
        ("format = 1\n[datasets.own]", "built in"),
        ("format = 1\n[datasets.wrf-tibet]", "built in"),
        ('format = 1\n[datasets.v2.1]\nsources = "a"', r'datasets\."v2\.1"'),
        (HEAD, "sources must name"),
        (HEAD + "sources = []", "sources must name"),
        (HEAD + "sources = [1]", "sources must name"),
        (HEAD + 'source = "a"', "Did you mean sources"),
        (ENTRY + "bbox = [1, 2, 3]", "west, south"),
        (ENTRY + "bbox = [1, 2, 3, nan]", "west, south"),
        (ENTRY + "start = 12:00:00", "Give a date"),
        (ENTRY + "site = 3", "text in quotes"),
        (ENTRY + "set = 3", "Give a table"),
        (ENTRY + "set.albeda = 0.2", "Did you mean albedo"),
    ],
)
def test_a_mistake_names_the_file_and_the_remedy(catalog, text, message):
    catalog.write_text(text)
    with pytest.raises(InputError, match=rf"catalog\.toml.*{message}"):
        read_catalog()


@pytest.mark.parametrize(
    "text",
    [
        f"# My sites\n{ENTRY}set.albedo = 0.2  # measured",
        'format = 1\ndatasets.mine.sources = "a.csv"\n',
        'format = 1\n[datasets]\nmine = { sources = "a.csv" }\n',
    ],
)
def test_adding_keeps_what_the_user_wrote(catalog, tmp_path, text):
    catalog.write_text(text)
    before = read_catalog()
    sources = (str(tmp_path / "grids"), str(tmp_path.parent / "far"), "wrf-tibet", str(tmp_path / "wrf-tibet"))
    add_entry("v2.1", "New", sources)
    assert read_catalog() == before | {"v2.1": UserEntry("New", sources, {})}
    assert catalog.read_text().startswith(text)
    assert '["grids", ' in catalog.read_text()


def test_a_name_is_added_once(catalog, tmp_path):
    add_entry("mine", "Mine", [tmp_path / "a"])
    written = catalog.read_text()
    add_entry("mine", "Another title", [tmp_path / "a"])
    with pytest.raises(InputError, match="taken by"):
        add_entry("mine", "Mine", [tmp_path / "b"])
    assert catalog.read_text() == written == 'format = 1\n\n[datasets.mine]\ntitle = "Mine"\nsources = ["a"]\n'


def test_a_catalog_that_cannot_be_written_says_so(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SEBS_CATALOG", str(tmp_path / "file" / "catalog.toml"))
    with pytest.raises(InputError, match=r"cannot be written.*SEBS_CATALOG"):
        add_entry("mine", "Mine", ["wrf-tibet"])
