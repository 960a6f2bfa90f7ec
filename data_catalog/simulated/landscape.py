"""What never changes on the simulated Plateau: the grid, the terrain, and a climate and vegetation that follow it.

The terrain is real. Every coefficient in this file is invented, to put deserts, grassland and forest roughly where they
belong.
"""

import functools
from typing import NamedTuple

import numpy as np

from data_catalog import grids
from data_catalog.grids import PLATEAU
from data_catalog.simulated.patterns import Stream, Transition, logistic, texture
from sebs_core.analysis import STATIONS, Station
from sebs_core.arithmetic import Real
from sebs_core.surface import LAND_COVER_CLASSES, typical_of_class

CELL_SIZE = 0.1  # degrees
LATITUDE = np.round(np.arange(PLATEAU.south + CELL_SIZE / 2, PLATEAU.north, CELL_SIZE), 2)
LONGITUDE = np.round(np.arange(PLATEAU.west + CELL_SIZE / 2, PLATEAU.east, CELL_SIZE), 2)
UTC_OFFSET = 8.0  # hours: Beijing time

# Moist air comes from the south, until a high crest stops it or it has come too far north.
BLOCKING_CREST = Transition(middle=3900, width=350)  # m
MOIST_AIR_LIMIT = Transition(middle=34.5, width=0.8)  # °N

# The land before that crest is wet, except for the lowlands in the far west.
WESTERN_DESERT_EDGE = 75.5  # °E
WINDWARD_WETTING_EASTWARD = 0.3  # per degree
WINDWARD_WETTING_HEIGHT = 700  # m of ascent that add 1 to the argument of the logistic curve
WINDWARD_DRYNESS = 0.3

# Behind the crest, the land is half wet at one point, and gets wetter from there toward the south-east.
HALF_WET_LONGITUDE = 92  # °E
HALF_WET_LATITUDE = 32.5  # °N
INLAND_WETTING_EASTWARD = 0.19  # per degree
INLAND_DRYING_NORTHWARD = 0.2  # per degree

# The low basins of the north are desert. In the east, their southern edge bends northward.
BASIN_RIM = Transition(middle=3300, width=250)  # m
BASIN_EDGE = Transition(middle=36.2, width=0.4)  # °N
BASIN_BEND_LONGITUDE = 97  # °E
BASIN_BEND = 0.25  # degrees of latitude per degree of longitude
BASIN_DRYING = 0.95  # the share of its wetness that a basin loses

PATCH_SIZE = 25  # cells
PATCH_WETTING = 0.07  # the share by which wetness varies from patch to patch
LEAST_WETNESS = 0.02

# NDVI at the height of summer grows with wetness, up to the highest plants.
BARE_SUMMER_NDVI = 0.06
SUMMER_NDVI_RANGE = 0.76
GREENING_EXPONENT = 1.15
PLANT_LINE = Transition(middle=5250, width=280)  # m

# A share of that green lasts through the winter, and the share is larger at low elevations.
BARE_WINTER_NDVI = 0.05
HIGHLAND_EVERGREEN_SHARE = 0.22
LOWLAND_EXTRA_EVERGREEN_SHARE = 0.5
EVERGREEN_LINE = Transition(middle=3300, width=500)  # m

# The land cover follows from the elevation and the summer's NDVI.
PERMANENT_SNOW_LINE = 5850  # m
BARREN_HIGHEST_NDVI = 0.13
BARREN_STATION_WETNESS = 0.25
CROP_LINE = 600  # m
CROP_LOWEST_NDVI = 0.3
TREE_LINE = 3700  # m
TREE_LINE_VARIATION = 120  # m, from patch to patch
FOREST_LOWEST_NDVI = 0.66
FOREST_NORTHERN_LIMIT = 33.5  # °N


class Landscape(NamedTuple):
    """Maps of what never changes."""

    latitude: Real  # °N
    longitude: Real  # °E
    elevation: Real  # m
    wetness: Real  # 0 in desert, 1 in the rainy south-east
    ndvi_min: Real  # in winter
    ndvi_max: Real  # at the height of summer
    land_cover: Real  # the code of an IGBP class
    full_canopy_height: Real  # m, when the plants are fully grown


def cell_of(station: Station) -> tuple[int, int]:
    """Return the row and the column of the cell that a station stands in."""
    row = np.abs(LATITUDE - station.latitude).argmin()
    column = np.abs(LONGITUDE - station.longitude).argmin()
    return int(row), int(column)


@functools.cache
def landscape() -> Landscape:
    """Return the maps of the whole Plateau, in single precision."""
    elevation = grids.world_elevation(LATITUDE, LONGITUDE)
    latitude, longitude = np.meshgrid(LATITUDE, LONGITUDE, indexing="ij")
    patches = texture(Stream.WET_PATCHES, PATCH_SIZE)[: len(LATITUDE), : len(LONGITUDE)]

    wetness = _wetness(latitude, longitude, elevation, patches)
    ndvi_max = _summer_ndvi(wetness, elevation)
    land_cover = _land_cover(latitude, elevation, ndvi_max, patches)

    # The cell of each station has the cover of the real station.
    for station in STATIONS.values():
        cell = cell_of(station)
        land_cover[cell] = LAND_COVER_CLASSES[station.land_cover].code
        if station.land_cover == "BSV":
            ndvi_max[cell] = BARREN_HIGHEST_NDVI
            wetness[cell] = BARREN_STATION_WETNESS

    maps = Landscape(
        latitude=latitude,
        longitude=longitude,
        elevation=elevation,
        wetness=wetness,
        ndvi_min=_winter_ndvi(ndvi_max, elevation),
        ndvi_max=ndvi_max,
        land_cover=land_cover,
        full_canopy_height=typical_of_class("height", land_cover),
    )
    return Landscape._make(field.astype(np.float32) for field in maps)


def _wetness(latitude: np.ndarray, longitude: np.ndarray, elevation: np.ndarray, patches: np.ndarray) -> np.ndarray:
    """Make the slopes before the first high crest wet, and the basins far behind it desert."""
    highest_to_the_south = np.maximum.accumulate(elevation, axis=0)
    windward = BLOCKING_CREST.below(highest_to_the_south) * MOIST_AIR_LIMIT.below(latitude)
    windward_part = windward * _windward_wetness(longitude, elevation)
    inland_part = (1 - windward) * _inland_wetness(latitude, longitude)

    bend = BASIN_BEND * np.maximum(longitude - BASIN_BEND_LONGITUDE, 0)
    basin = BASIN_RIM.below(elevation) * BASIN_EDGE.above(latitude, shift=bend)

    wetness = (windward_part + inland_part) * (1 - BASIN_DRYING * basin)
    wetness = wetness * (1 + PATCH_WETTING * patches)
    return np.clip(wetness, LEAST_WETNESS, 1)


def _windward_wetness(longitude: np.ndarray, elevation: np.ndarray) -> np.ndarray:
    from_the_east = WINDWARD_WETTING_EASTWARD * (longitude - WESTERN_DESERT_EDGE)
    from_ascent = elevation / WINDWARD_WETTING_HEIGHT
    return logistic(from_the_east + from_ascent - WINDWARD_DRYNESS)


def _inland_wetness(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    wetting = INLAND_WETTING_EASTWARD * (longitude - HALF_WET_LONGITUDE)
    drying = INLAND_DRYING_NORTHWARD * (latitude - HALF_WET_LATITUDE)
    return logistic(wetting - drying)


def _summer_ndvi(wetness: np.ndarray, elevation: np.ndarray) -> np.ndarray:
    green = SUMMER_NDVI_RANGE * wetness**GREENING_EXPONENT
    return BARE_SUMMER_NDVI + green * PLANT_LINE.below(elevation)


def _winter_ndvi(summer_ndvi: np.ndarray, elevation: np.ndarray) -> np.ndarray:
    lowland = EVERGREEN_LINE.below(elevation)
    evergreen_share = HIGHLAND_EVERGREEN_SHARE + LOWLAND_EXTRA_EVERGREEN_SHARE * lowland
    return BARE_WINTER_NDVI + (summer_ndvi - BARE_SUMMER_NDVI) * evergreen_share


def _land_cover(
    latitude: np.ndarray, elevation: np.ndarray, summer_ndvi: np.ndarray, patches: np.ndarray
) -> np.ndarray:
    """Class each cell as the first that fits of snow, barren land, crops and mixed forest, or else as grassland."""
    is_below_tree_line = elevation + TREE_LINE_VARIATION * patches < TREE_LINE
    rules = {
        "SNO": elevation > PERMANENT_SNOW_LINE,
        "BSV": summer_ndvi < BARREN_HIGHEST_NDVI,
        "CRO": (elevation < CROP_LINE) & (summer_ndvi > CROP_LOWEST_NDVI),
        "MF": is_below_tree_line & (summer_ndvi > FOREST_LOWEST_NDVI) & (latitude < FOREST_NORTHERN_LIMIT),
    }
    codes = [LAND_COVER_CLASSES[name].code for name in rules]
    return np.select(list(rules.values()), codes, default=LAND_COVER_CLASSES["GRA"].code)
