"""Every spelling of a time gives the same time, and a doubtful one is refused."""

import pandas as pd
import pytest

from data_catalog.conventions import parse_times
from data_catalog.files import Table
from sebs_core import InputError


def parse(*rows):
    cells = pd.DataFrame([row.split("|") for row in rows], range(2, len(rows) + 2), dtype=object).rename(columns=str)
    return parse_times(Table("tower.csv", cells), list(cells.columns))


@pytest.mark.parametrize(
    "stamp",
    [
        "2020-07-21 13:30",
        "21.7.2020 13.30",
        "7/21/2020 1:30 PM",
        "21 July 2020 13:30",
        "Jul 21, 2020 1:30 pm",
        "202007211330",
        "202,007,211,330.00",
        "44033,5625",
        "2020-07-21 00:00:00|13:30",
        "2020|203|1330",
        "2020|7|21|13.5",
        "2020|7|21|13|30",
    ],
)
def test_spellings(stamp):
    assert parse(stamp)[0] == pd.Timestamp("2020-07-21 13:30")


def test_stamps_with_a_zone_become_utc():
    times = parse("2020-07-21T13:30Z", "2020-07-21T19:00+05:30", "2020-07-21 10:00:00-0330")
    assert (times == pd.Timestamp("2020-07-21 13:30", tz="UTC")).all()


@pytest.mark.parametrize(
    ("stamps", "message"),
    [
        (["1/2/2020 10:00", "1/2/2020 11:00"], "line 2.*the day or the month first"),
        (["2020-07-21 13:30", "2020-07-21 25:00"], "line 3.*not a date and time"),
        (["noon", "2020-07-21 13:30"], "line 2.*not a date and time"),
    ],
)
def test_a_doubtful_stamp_is_quoted(stamps, message):
    with pytest.raises(InputError, match=message):
        parse(*stamps)
