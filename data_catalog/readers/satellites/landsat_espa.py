"""Landsat scenes from before Collection 2, as the USGS's processing service ESPA delivered them.

Their bands are already calibrated, and are named as `sr_band4`, `toa_band4` and `bt_band10`. The MTL file, if it was
ordered, describes the Level-1 scene that they were made from. An XML file always gives the time and the sun's height.
"""

import re
from collections.abc import Collection

from data_catalog.readers.satellites.landsat_calibration import (
    FIRST_WITH_OLI,
    Band,
    Metadata,
    colour_numbers,
    level_1_thermal_bands,
)
from sebs_core.errors import InputError

_REFLECTANCE_SCALE = 1e-4
_KELVIN_SCALE = 0.1
_LOWEST_COUNT = -2000
_SATURATED_COUNT = 20_000
_RIGHT_ANGLE = 90

_MTL_KEYS = {
    "satellite": "SPACECRAFT_ID",
    "instrument": "SENSOR_ID",
    "acquisition_date": "DATE_ACQUIRED",
    "scene_center_time": "SCENE_CENTER_TIME",
}
"""By the XML file's name for a fact, the MTL file's."""
_ZENITH = re.compile(r'<solar_angles[^>]*\szenith="(\d+\.?\d*)"')


def xml_as_mtl(xml: str) -> str:
    """Return the facts in the text of a scene's XML file, as the lines of an MTL file."""
    lines = []
    for tag, key in _MTL_KEYS.items():
        element = re.search(f"<{tag}>([^<]*)<", xml)
        if element:
            lines.append(f"{key} = {element[1].strip()}")
    zenith = _ZENITH.search(xml)
    if zenith:
        lines.append(f"SUN_ELEVATION = {_RIGHT_ANGLE - float(zenith[1])}")
    return "\n".join(lines)


def reflectance_kind(metadata: Metadata, files: Collection[str]) -> str:
    """Return SR or TOA, by the ends of the names of a scene's files. It is empty if the scene is not one of ESPA's."""
    is_collection_2 = metadata.texts.get("COLLECTION_NUMBER", "").endswith("2")
    if metadata.level == 2 or is_collection_2 or "B4" in files:
        return ""
    return next((kind for kind in ("SR", "TOA") if f"{kind}_BAND4" in files), "")


def espa_bands(metadata: Metadata, files: Collection[str]) -> dict[str, Band]:
    """Return the bands of reflectance and brightness temperature, by canonical name."""
    kind = reflectance_kind(metadata, files)
    bands = {}
    for colour, number in colour_numbers(metadata).items():
        bands[f"reflectance_{colour}"] = _band(f"{kind}_BAND{number}", _REFLECTANCE_SCALE, _LOWEST_COUNT)
    return bands | _thermal_bands(metadata, files)


def _thermal_bands(metadata: Metadata, files: Collection[str]) -> dict[str, Band]:
    """Take ESPA's brightness temperature under either of its names, or else the Level-1 counts."""
    numbers = {"brightness_temperature_11": 6}
    if metadata.satellite >= FIRST_WITH_OLI:
        numbers = {"brightness_temperature_11": 10, "brightness_temperature_12": 11}
    first = numbers["brightness_temperature_11"]
    for kind in ("BT", "TOA"):
        if f"{kind}_BAND{first}" in files:
            endings = {name: f"{kind}_BAND{number}" for name, number in numbers.items()}
            return {name: _band(ending, _KELVIN_SCALE, 1) for name, ending in endings.items() if ending in files}
    if any(ending in files for ending in (f"B{first}", f"B{first}_VCID_1")):
        return level_1_thermal_bands(metadata, files)
    raise InputError(
        f"{metadata.scene} has reflectance but no thermal band. Put {metadata.scene}_bt_band{first}.tif beside it, "
        "or download the scene from Collection 2, Level 2."
    )


def _band(file: str, scale: float, lowest_count: int) -> Band:
    return Band(file, scale, 0, lowest_count=lowest_count, saturated_count=_SATURATED_COUNT)
