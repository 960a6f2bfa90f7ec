"""GLDAS at single places, kept in the cache.

Each place gets its own cell and the eight around it, so that land can stand in if its own cell is water. That costs no
more requests, and hardly more bytes, than the one cell.
"""

import math
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import xarray as xr

from data_catalog import align, readers
from data_catalog.catalog.downloads import cache_folder
from data_catalog.catalog.services import folders
from data_catalog.catalog.services.gldas_granules import (
    CELL_SIZE,
    GLOBE,
    STEP,
    Granule,
    download_granules,
    granules_size,
    lacking_among,
    read_bare,
)
from data_catalog.catalog.services.gldas_noah import GLDAS_NOAH
from data_catalog.catalog.transfer import Size, Transfer
from data_catalog.grids import Box
from data_catalog.parts import Part

Place = tuple[float, float]
"""Latitude and longitude."""

FIRST_DAY = GLDAS_NOAH.first_day
_FIRST_STAMP = pd.Timestamp(FIRST_DAY) + STEP


def last_day() -> date:
    """Return the last day that is over. GLDAS is published some months later, which only its server can tell."""
    return datetime.now(UTC).date() - timedelta(days=1)


def points_size(places: Sequence[Place], hours_of_each: Sequence[pd.DatetimeIndex]) -> Size:
    """Estimate what the cache lacks of some hours at each place. The hours are given by their starts, in UTC."""
    return granules_size(lacking_among(_all_granules(places, hours_of_each)))


def read_points(
    places: Sequence[Place], hours_of_each: Sequence[pd.DatetimeIndex], transfer: Transfer
) -> list[Part | None]:
    """Return the nearest land cell of each place, over the 3-hour steps that hold its hours.

    What the cache lacks is downloaded first. A place that has no land near it gets None.
    """
    lacking = lacking_among(_all_granules(places, hours_of_each))
    if lacking:
        transfer.begin(f"{GLDAS_NOAH.title} at the towers", granules_size(lacking))
        with ExitStack() as claims:
            # Callers claim their folders in the same order, so that no two wait for each other.
            for folder in sorted({granule.folder for granule in lacking}):
                claims.enter_context(folders.claim_in_cache(folder, transfer))
            download_granules(lacking_among(lacking), transfer)
    return [_cell(place, hours) for place, hours in zip(places, hours_of_each, strict=True)]


def _all_granules(places: Sequence[Place], hours_of_each: Sequence[pd.DatetimeIndex]) -> list[Granule]:
    granules = []
    for place, hours in zip(places, hours_of_each, strict=True):
        granules += _granules(place, hours)
    return granules


def _granules(place: Place, hours: pd.DatetimeIndex) -> list[Granule]:
    """List the granules at both ends of each step, as the instants among the variables are averaged over the two."""
    latitude, longitude = place
    if latitude < GLOBE.south:
        return []
    south = math.floor(latitude / CELL_SIZE) * CELL_SIZE
    west = math.floor(longitude / CELL_SIZE) * CELL_SIZE
    box = Box(
        west=max(west - CELL_SIZE, GLOBE.west),
        south=max(south - CELL_SIZE, GLOBE.south),
        east=min(west + 2 * CELL_SIZE, GLOBE.east),
        north=min(south + 2 * CELL_SIZE, GLOBE.north),
    )
    folder = cache_folder() / "gldas-points" / f"{south:+.2f}{west:+.2f}"
    starts = hours.floor(STEP).unique()
    stamps = starts.union(starts + STEP)
    return [Granule(stamp, box, folder, is_bare=True) for stamp in stamps if stamp >= _FIRST_STAMP]


def _cell(place: Place, hours: pd.DatetimeIndex) -> Part | None:
    granules = _granules(place, hours)
    if not granules:
        return None
    part = readers.gldas_series([read_bare(granules)])
    cells = part.data.sel(time=hours.floor(STEP).unique() + STEP / 2)

    latitude, longitude = place
    cell = align.grid_record_at(xr.Dataset({"lat": latitude, "lon": longitude}), cells)
    return None if cell is None else part.with_data(cell)
