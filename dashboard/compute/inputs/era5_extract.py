"""Which part of ERA5 a visitor's region and time call for.

An hour or a day needs that day. A longer period is stood for by a few days of each of its months.
"""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from dashboard.compute.inputs.selection import SEASONS, Clock, When
from data_catalog import align, catalog, references
from data_catalog.grids import PLATEAU, Box
from data_catalog.request import Options
from sebs_core.timestep import DAY, HOUR

_SAMPLE_OF_A_MONTH = (4, 11, 18, 25)
_SAMPLE_OF_A_SEASON = (8, 23)
_SAMPLE_OF_A_YEAR = (15,)
"""The days of each month that are fetched for a period."""
_HOURS_OF_A_DAY = DAY // HOUR


class Extract(NamedTuple):
    """A region of ERA5, and some whole days of a clock that is `hours_ahead` of UTC."""

    region: Box
    days: tuple[dt.date, ...]
    hours_ahead: int

    @property
    def options(self) -> Options:
        """What `open_dataset` is given for it."""
        starts = tuple(f"{day}T00:00{self.hours_ahead:+03d}:00" for day in self.days)
        return Options(bbox=tuple(self.region), days=starts)

    @property
    def days_title(self) -> str:
        """Its one day in words, or how its sample of days was taken."""
        first = self.days[0]
        if len(self.days) == 1:
            return f"{first.day} {first:%B %Y}"
        numbers = _listed([str(number) for number in sorted({day.day for day in self.days})])
        months = list(dict.fromkeys(f"{day:%b}" for day in self.days))
        which = "each month of" if len(months) == 12 else _listed(months)
        return f"a sample of {len(self.days)} days ({numbers} of {which} {first.year})"


class CachedDay(NamedTuple):
    """The choices that open a day without a network."""

    region: Box
    date: dt.date
    clock: str


def extract_for(region: Box, when: When) -> Extract:
    """Return the part of ERA5 that shows a region at the chosen time."""
    return Extract(region, _days_for(when), _hours_ahead(region, when.clock))


def first_and_last_day_of_era5() -> tuple[dt.date, dt.date]:
    """Return the dates between which a day can be chosen."""
    return catalog.era5_mirror.FIRST_DAY, catalog.era5_mirror.last_day()


def checked_region(sides: Sequence[float]) -> Box:
    """Widen the west, south, east and north sides of a region to ERA5's grid, or raise an InputError."""
    return references.region_box(Options(bbox=tuple(sides)))


def cached_days() -> list[CachedDay]:
    """List the days that are whole on this machine, in their region's standard time or else in UTC.

    A day is listed for its largest region alone, as any region inside that opens too.
    """
    regions_of_date: dict[dt.date, list[Box]] = {}
    found = []
    for region, hours in sorted(catalog.era5_mirror.cached_regions().items(), key=lambda item: -_area(item[0])):
        clocks: dict[dt.date, str] = {}
        for clock in ("utc", "standard"):
            local = hours + _hours_ahead(region, clock) * HOUR
            hours_in_each = pd.Series(local.date).value_counts()
            clocks |= dict.fromkeys(hours_in_each.index[hours_in_each == _HOURS_OF_A_DAY], clock)
        for date, clock in clocks.items():
            listed = regions_of_date.setdefault(date, [])
            if not any(_lies_inside(region, larger) for larger in listed):
                listed.append(region)
                found.append(CachedDay(region, date, clock))
    return sorted(found, key=lambda day: day.date)


def region_title(region: Box) -> str:
    """Write a region's sides in words."""
    west, east = (_degrees(side, "E", "W") for side in (region.west, region.east))
    south, north = (_degrees(side, "N", "S") for side in (region.south, region.north))
    sides = f"{west}–{east}, {south}–{north}"
    return f"the Tibetan Plateau ({sides})" if region == PLATEAU else sides


def _area(region: Box) -> float:
    return (region.east - region.west) * (region.north - region.south)


def _lies_inside(region: Box, other: Box) -> bool:
    return bool(other.holds(region.south, region.west) and other.holds(region.north, region.east))


def _degrees(value: float, positive: str, negative: str) -> str:
    return f"{abs(value):g}°{negative if value < 0 else positive}"


def _listed(words: list[str]) -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"


def _hours_ahead(region: Box, clock: str) -> int:
    """Return the whole hours by which a clock is ahead of UTC in a region, as ERA5's hours cannot be divided."""
    longitude = (region.west + region.east) / 2
    return round(Clock.of(clock, align.standard_time_in(region), longitude).offset / HOUR)


def _days_for(when: When) -> tuple[dt.date, ...]:
    """Return the chosen day, or the sample of a longer period without the days that the mirror cannot have yet."""
    date = when.date
    if when.period in ("hour", "day"):
        return (date,)
    if when.period == "month":
        sample = [date.replace(day=day) for day in _SAMPLE_OF_A_MONTH]
    elif when.period == "year":
        sample = [dt.date(date.year, month, day) for month in range(1, 13) for day in _SAMPLE_OF_A_YEAR]
    else:
        sample = [dt.date(date.year, month, day) for month in SEASONS[when.period] for day in _SAMPLE_OF_A_SEASON]
    past = [day for day in sample if day <= catalog.era5_mirror.last_day()]
    return tuple(past or sample)
