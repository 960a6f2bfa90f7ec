"""A format is one new file and one line in the table. These tests add a toy format in just that way."""

import importlib
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from data_catalog import open_dataset
from data_catalog.readers import formats
from data_catalog.readers.protocol import Reader
from sebs_core import InputError, solve

TOY_READER = '''
"""A toy logger, which writes JSON: hourly lists in SI units, and the local time at which the first hour starts."""

import json

import pandas as pd

from data_catalog.parts import Provenance
from data_catalog.readers.protocol import Reader, TowerRecord, each_alone

NAMES = {"sun": "shortwave_down", "air": "air_temperature", "skin": "surface_temperature"}
STEP = pd.Timedelta(hours=1)


def recognises(file):
    return file.suffix == ".toy"


def read(files, options):
    (file,) = files
    stored = json.loads(file.path.read_text())
    series = pd.DataFrame({name: stored[own_name] for own_name, name in NAMES.items()}, dtype=float)
    series.index = pd.date_range(stored["start"], periods=len(series), freq=STEP) + STEP / 2
    site = options.site_of(file.name, file.site_file)
    return [TowerRecord(file.name, series, STEP, site, Provenance("Toy logger"))]


READER = Reader(recognises, read, suffixes=(".toy",), group_of=each_alone, reads_towers=True)
'''
RECORD = '{"start": "2008-07-15 12:00", "sun": [900, 950, 880], "air": [288, 999, 290], "skin": [303, 305, 304]}'
SITE = """
latitude = 31
longitude = 92
utc_offset = 8
elevation = 4500
measurement_height = 3
wind_speed = 4
relative_humidity = "40%"
albedo = 0.2
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "meadow.toy").write_text(RECORD)
    (tmp_path / "data" / "meadow.toml").write_text(SITE)
    return tmp_path / "data"


@pytest.fixture
def toy_format(tmp_path, monkeypatch):
    (tmp_path / "toy_logger.py").write_text(TOY_READER)  # The one new file.
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(formats, "FORMATS", ["toy_logger", *formats.FORMATS])  # The one new line.
    yield
    sys.modules.pop("toy_logger", None)


def test_without_its_line_in_the_table_the_format_is_unknown(folder):
    with pytest.raises(InputError, match="holds no table"):
        open_dataset(folder)


def test_a_registered_format_is_found_converted_checked_derived_and_solved(folder, toy_format):
    tower = open_dataset(folder)
    assert tower.indexes["time"][0] == pd.Timestamp("2008-07-15 04:30")
    np.testing.assert_array_equal(tower["air_temperature"], [288, np.nan, 290])
    assert "Pressure comes from elevation." in tower.attrs["assumptions"]
    assert (solve(tower)["sensible_heat"].values[[0, 2]] > 50).all()


def test_the_commands_name_a_registered_format(folder, toy_format, sebs):
    code, printed, _ = sebs("inspect", folder)
    assert code == 0
    assert "Toy logger" in printed


def test_every_module_with_a_reader_is_in_the_table():
    package = Path(formats.__file__).parent
    with_reader = set()
    for path in package.rglob("[!_]*.py"):
        name = ".".join(path.relative_to(package.parents[1]).with_suffix("").parts)
        if isinstance(getattr(importlib.import_module(name), "READER", None), Reader):
            with_reader.add(name)
    assert with_reader == set(formats.FORMATS)
