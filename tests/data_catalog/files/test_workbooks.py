"""Workbooks as people format them give the numbers that they show."""

import openpyxl
import pandas as pd
import pytest

from data_catalog import open_dataset

PLACE = {"latitude": 40, "longitude": 0, "utc_offset": 0}


def opened(folder, rows, second_format="General"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in book.active["B"][1:]:
        cell.number_format = second_format
    book.save(folder / "book.xlsx")
    return open_dataset(folder / "book.xlsx", settings=PLACE)


@pytest.mark.parametrize("heading", ["RH (%)", "RH"])
def test_a_cell_that_shows_a_percentage(tmp_path, heading):
    rows = [["TIMESTAMP", heading], ["2020-07-01 12:00", 0.6], ["2020-07-01 13:00", 0.55]]
    assert opened(tmp_path, rows, "0.0%")["relative_humidity"].values == pytest.approx([0.6, 0.55])


def test_a_formula_without_its_value_is_warned_of(tmp_path):
    rows = [["TIMESTAMP", "TA"], ["2020-07-01 12:00", 20], ["2020-07-01 13:00", "=B2+1"]]
    assert "formulas without values" in opened(tmp_path, rows).attrs["assumptions"]


def test_a_clock_as_a_fraction_of_the_day(tmp_path):
    rows = [["Date", "Time", "TA"], ["2020-07-13", 10 / 24, 20], ["2020-07-13", 11 / 24, 21]]
    assert opened(tmp_path, rows).indexes["time"][0] == pd.Timestamp("2020-07-13 09:30")
