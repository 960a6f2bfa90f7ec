"""Turns a click on a map, or some typed words, into a place or a region."""

import math

import numpy as np

from dashboard.compute.choices import MAX_CELLS
from dashboard.compute.grids.basemap import Basemap
from dashboard.compute.inputs.era5_extract import checked_region
from dashboard.compute.inputs.loaded_data import LoadedData, Place, Point
from dashboard.compute.inputs.screen import POSITION_DIGITS
from data_catalog import grids
from data_catalog.grids import Box
from sebs_core.errors import InputError

_STAR_RADIUS_IN_CELLS = 1.5
_MAX_STAR_RADIUS_KM = 25.0
"""A click picks a station if it is within both of these distances from the station's star."""
_RING_RADII_ACROSS_A_MAP = 45


def point_on(basemap: Basemap, latitude: float, longitude: float) -> Point | None:
    """Return a clicked position as a point, or None if it is beside the map."""
    if not basemap.box.holds(latitude, longitude):
        return None
    return round(float(latitude), POSITION_DIGITS), round(float(longitude), POSITION_DIGITS)


def place_at(loaded: LoadedData, point: Point) -> Place:
    """Return the station whose star is under a point, or else the point itself."""
    distances = {name: grids.great_circle_distance(*loaded.position(name), *point) for name in loaded.towers}
    reach = min(_STAR_RADIUS_IN_CELLS * grids.cell_diagonal(loaded.need_grid()), _MAX_STAR_RADIUS_KM)
    near = [name for name, distance in distances.items() if distance < reach]
    return min(near, key=distances.__getitem__) if near else point


def with_point_toggled(loaded: LoadedData, places: tuple[Place, ...], point: Point) -> tuple[Place, ...]:
    """Drop the place whose ring is under a point, or else add the point. At least one place remains."""
    ring_radius = float(np.ptp(loaded.main["lon"].values)) / _RING_RADII_ACROSS_A_MAP
    points = [place for place in places if not isinstance(place, str)]
    kept = tuple(other for other in points if np.hypot(*np.subtract(other, point)) > ring_radius)
    if kept == places:
        return (*places, point)[-MAX_CELLS:]
    return kept or (point,)


def typed_point(words: str) -> Point:
    """Read a latitude and a longitude, in degrees north and east, or raise an InputError."""
    try:
        latitude, longitude = _typed_numbers(words)
    except ValueError:
        latitude = longitude = np.nan
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise InputError(f"{words[:40]} is not a place. Type degrees north, then east, such as 31.4, 91.9.")
    return latitude, longitude


def typed_region(words: str) -> Box:
    """Read the west, south, east and north sides of a region of ERA5, or raise an InputError."""
    try:
        sides = _typed_numbers(words)
    except ValueError as error:
        raise InputError(
            f"{words[:40]} is not a region. Type its west, south, east and north sides, such as 73, 25, 105, 40."
        ) from error
    return checked_region(sides)


def drawn_region(box: Box) -> Box | None:
    """Return the whole degrees that a box on the world's map touches, or None if it lies beside the map."""
    west = max(math.floor(box.west), -180)
    south = max(math.floor(box.south), -90)
    east = min(math.ceil(box.east), 180)
    north = min(math.ceil(box.north), 90)
    if west >= east or south >= north:
        return None
    return checked_region((west, south, east, north))


def _typed_numbers(words: str) -> list[float]:
    return [float(word) for word in words.replace(",", " ").replace("−", "-").split()]
