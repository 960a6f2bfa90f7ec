"""What a Landsat scene's MTL file says: when it was taken, and how its counts become physical values."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from sebs_core.errors import InputError

Fact = TypeVar("Fact")

FIRST_WITH_OLI = 8
"""The number of the first Landsat with the OLI and TIRS instruments, whose bands are numbered anew."""

_COLOURS = ("blue", "green", "red", "nir", "swir1", "swir2")
_LINE = re.compile(r"^\s*(\w+)\s*=\s*(.*?)\s*$", re.MULTILINE)

# Older MTL files leave these out. They are from Chander et al. (2009), by the satellite's number.
_SOLAR_IRRADIANCE = {5: (1983, 1796, 1536, 1031, 220.0, 83.44), 7: (1997, 1812, 1533, 1039, 230.8, 84.90)}
"""In each of the colours, in W m-2 um-1."""
_PLANCK_CONSTANTS = {5: (607.76, 1260.56), 7: (666.09, 1282.71)}
"""K1 and K2 of the thermal band."""

_LARGEST_COUNT = 65535
"""Of a band of 16 bits. Level 2 puts it where the sensor was saturated."""

_ECCENTRICITY = 0.01672
_PERIHELION_DAY = 4
_DAYS_IN_YEAR = 365.25


class Band(NamedTuple):
    """One band's file, and the straight line that takes its counts to values."""

    file: str
    """The end of its file's name, such as B4."""
    gain: float
    offset: float
    planck_constants: tuple[float, float] | None = None
    """K1 and K2, if the line gives a radiance that must then become a brightness temperature."""
    lowest_count: float = 1
    """Lower counts are fill or stripes, whatever the file declares."""
    saturated_count: float = _LARGEST_COUNT


class Metadata:
    """The contents of a scene's MTL file."""

    def __init__(self, text: str, scene: str) -> None:
        self.scene = scene
        self.texts: dict[str, str] = {}
        """Each value as it is written, by its key."""
        for key, value in _LINE.findall(text):
            self.texts.setdefault(key.upper(), value.strip('"'))  # A Level-2 file later repeats keys for its Level 1.
        self.satellite = self._parsed("SPACECRAFT_ID", lambda text: int(text.strip()[-1:]))
        """The Landsat's number."""
        self.level = 2 if self.texts.get("PROCESSING_LEVEL", "").startswith("L2") else 1

    def number(self, key: str) -> float:
        """Return the number that a key has."""
        return self._parsed(key, float)

    def time(self) -> pd.Timestamp:
        """Return the time, in UTC, at which the scene's centre was taken."""
        day = self._parsed("DATE_ACQUIRED", lambda text: pd.to_datetime(text, format="%Y-%m-%d"))
        clock = self._parsed("SCENE_CENTER_TIME", lambda text: pd.Timedelta(text.rstrip("Z")))
        return (day + clock).round("s")

    def _parsed(self, key: str, parse: Callable[[str], Fact]) -> Fact:
        try:
            return parse(self.texts[key])
        except (KeyError, ValueError) as error:
            message = f"{self.scene}_MTL.txt has no usable {key}. Use the original, or download Collection 2."
            raise InputError(message) from error


def temperature_file(metadata: Metadata) -> str:
    """Return the end of the name of a Level-2 scene's file of surface temperature."""
    return "ST_B10" if metadata.satellite >= FIRST_WITH_OLI else "ST_B6"


def level_2_bands(metadata: Metadata) -> dict[str, Band]:
    """Return the bands of surface reflectance and surface temperature, by canonical name."""
    bands = {}
    for colour, number in colour_numbers(metadata).items():
        bands[f"reflectance_{colour}"] = Band(f"SR_B{number}", *_stated_line(metadata, "REFLECTANCE", number))
    file = temperature_file(metadata)
    bands["surface_temperature"] = Band(file, *_stated_line(metadata, "TEMPERATURE", file))
    return bands


def level_1_bands(metadata: Metadata, files: Collection[str]) -> dict[str, Band]:
    """Return the bands of reflectance and brightness temperature at the top of the atmosphere, by canonical name.

    `files` are the ends of the names of the scene's files, as Landsat 7's thermal band may have either of two.
    """
    bands = {}
    for colour, number in colour_numbers(metadata).items():
        gain, offset = _reflectance_line(metadata, colour, number)
        top_count = _top_count(metadata, number)
        bands[f"reflectance_{colour}"] = Band(f"B{number}", gain, offset, saturated_count=top_count)
    return bands | level_1_thermal_bands(metadata, files)


def level_1_thermal_bands(metadata: Metadata, files: Collection[str]) -> dict[str, Band]:
    """Return just the thermal bands of those that `level_1_bands` does."""
    bands = {}
    if metadata.satellite >= FIRST_WITH_OLI:
        bands["brightness_temperature_11"] = _thermal_band(metadata, "10")
        bands["brightness_temperature_12"] = _thermal_band(metadata, "11")
    elif metadata.satellite == 7:
        low_gain = _thermal_band(metadata, "6_VCID_1")
        is_unnamed = low_gain.file not in files and "B6" in files
        bands["brightness_temperature_11"] = low_gain._replace(file="B6") if is_unnamed else low_gain
    else:
        bands["brightness_temperature_11"] = _thermal_band(metadata, "6")
    return bands


def _top_count(metadata: Metadata, band: str) -> float:
    key = f"QUANTIZE_CAL_MAX_BAND_{band}"
    return metadata.number(key) if key in metadata.texts else _LARGEST_COUNT


def colour_numbers(metadata: Metadata) -> dict[str, str]:
    """Return the number of the band of each colour."""
    numbers = "234567" if metadata.satellite >= FIRST_WITH_OLI else "123457"
    return dict(zip(_COLOURS, numbers, strict=True))


def _stated_line(metadata: Metadata, quantity: str, band: str) -> tuple[float, float]:
    return metadata.number(f"{quantity}_MULT_BAND_{band}"), metadata.number(f"{quantity}_ADD_BAND_{band}")


def _radiance_line(metadata: Metadata, band: str) -> tuple[float, float]:
    """Find the line from the ends of the band's range, because older files round the stated gain to two digits."""
    low = metadata.number(f"RADIANCE_MINIMUM_BAND_{band}")
    high = metadata.number(f"RADIANCE_MAXIMUM_BAND_{band}")
    first_count = metadata.number(f"QUANTIZE_CAL_MIN_BAND_{band}")
    last_count = metadata.number(f"QUANTIZE_CAL_MAX_BAND_{band}")
    gain = (high - low) / max(last_count - first_count, 1)
    return gain, low - gain * first_count


def _reflectance_line(metadata: Metadata, colour: str, band: str) -> tuple[float, float]:
    """Return the line to reflectance, corrected for the height of the sun."""
    sun_height = np.sin(np.radians(metadata.number("SUN_ELEVATION")))
    if metadata.satellite >= FIRST_WITH_OLI or f"REFLECTANCE_MULT_BAND_{band}" in metadata.texts:
        gain, offset = _stated_line(metadata, "REFLECTANCE", band)
        return gain / sun_height, offset / sun_height

    orbit_angle = 2 * np.pi * (metadata.time().day_of_year - _PERIHELION_DAY) / _DAYS_IN_YEAR
    sun_distance = 1 - _ECCENTRICITY * np.cos(orbit_angle)  # In astronomical units.
    irradiance = _SOLAR_IRRADIANCE[metadata.satellite][_COLOURS.index(colour)]
    per_radiance = np.pi * sun_distance**2 / irradiance / sun_height
    gain, offset = _radiance_line(metadata, band)
    return gain * per_radiance, offset * per_radiance


def _thermal_band(metadata: Metadata, band: str) -> Band:
    if metadata.satellite >= FIRST_WITH_OLI or f"K1_CONSTANT_BAND_{band}" in metadata.texts:
        constants = metadata.number(f"K1_CONSTANT_BAND_{band}"), metadata.number(f"K2_CONSTANT_BAND_{band}")
    else:
        constants = _PLANCK_CONSTANTS[metadata.satellite]
    return Band(f"B{band}", *_radiance_line(metadata, band), constants, saturated_count=_top_count(metadata, band))
