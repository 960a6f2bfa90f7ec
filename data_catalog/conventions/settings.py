"""Facts and constants that the user gives, in a site file or with `--set NAME=VALUE[UNIT]`."""

import contextlib
import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from data_catalog.conventions import column_map
from data_catalog.conventions.chosen_readings import checked_readings, is_reading
from data_catalog.conventions.clocks import OFFSET_RANGE
from data_catalog.conventions.column_map import ColumnMap
from data_catalog.conventions.dotted_keys import sorted_settings
from data_catalog.conventions.units import AUXILIARY, to_si, variable_of
from data_catalog.files import is_unicode, parse_toml, read_text
from sebs_core.errors import InputError
from sebs_core.surface import LAND_COVER_CLASSES
from sebs_core.variables import HEIGHTS, INPUTS

POSITION = {"latitude": (-90, 90), "longitude": (-180, 360), "utc_offset": OFFSET_RANGE}
"""The settings that place a tower, with their valid ranges in degrees and hours."""
CONSTANTS = (*INPUTS, *AUXILIARY, "lower_height", "plate_depth", "soil_moisture")
"""The variables that may be given one value for all times and places."""

HUMIDITIES = (*AUXILIARY, "specific_humidity")
"""The ways to state humidity. Whichever one is set replaces all the others."""

_SKY = {"turbidity": (0, 0.5), "ozone": (0.1, 0.7)}
_FACTS = ("name", "credit", "sensor", "split_window", *_SKY, *POSITION)
_KNOWN = ("name", "credit", "measurement_height", "sensor", "split_window", *_SKY, *POSITION, *CONSTANTS)
_SPLIT_WINDOW_COEFFICIENTS = 7

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER_AND_UNIT = re.compile(rf"\s*(?P<number>{_NUMBER})\s*(?P<unit>[^\d,.\s].*?|)\s*")
_LINE_OF_TEXT = re.compile(r"(?im)^\s*(?:name|credit)\s*=[^#\n]*")


@dataclass(frozen=True)
class Settings:
    """What is known about a site beside its data. A fact that was not given is None."""

    name: str | None = None
    credit: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    utc_offset: float | None = None
    """The hours by which the site's standard time is ahead of UTC."""
    sensor: str | None = None
    """The name of the weights that turn reflectances into albedo."""
    split_window: str | tuple[float, ...] | None = None
    """The name of a set of coefficients for two thermal bands, or the coefficients themselves."""
    turbidity: float | None = None
    """Ångström's coefficient, for the sunlight of a clear sky."""
    ozone: float | None = None
    """The ozone column in cm, for the sunlight of a clear sky."""
    constants: Mapping[str, float] = field(default_factory=dict)
    """Values in SI units, by canonical name."""
    columns: ColumnMap = field(default_factory=ColumnMap)
    """Which columns or variables of its files hold what, and how their clock runs."""
    readings: Mapping[str, str] = field(default_factory=dict)
    """The user's answers to the plausibility gate: for each thing in doubt, the reading to take."""

    def over(self, defaults: "Settings") -> Self:
        """Return these settings, with the defaults for whatever they leave out."""
        left_out = [name for name in _FACTS if getattr(self, name) is None]
        facts = {name: getattr(defaults, name) for name in left_out}
        constants = {**defaults.constants, **self.constants}
        readings = {**defaults.readings, **self.readings}
        return replace(
            self, **facts, constants=constants, columns=self.columns.over(defaults.columns), readings=readings
        )

    def without(self, names: Collection[str]) -> Self:
        """Return these settings, less the constants of these names."""
        constants = {name: value for name, value in self.constants.items() if name not in names}
        return replace(self, constants=constants)


def read_site(path: Path) -> Settings:
    """Read and check a site file."""
    text = read_text(path)
    table = parse_toml(text, path.name, "Write each line as `latitude = 28.4`.")
    for line in _LINE_OF_TEXT.findall(text):
        if not is_unicode(path, line.strip()):
            raise InputError(f"{path.name} is not Unicode, so the letters of its name are unclear. Save it as UTF-8.")
    return checked_site(table, path.name)


def checked_site(table: Mapping[str, Any], origin: str) -> Settings:
    """Check the contents of a site file: its settings, and its `[time]` and `[columns]` tables.

    Parameters
    ----------
    table : mapping
        The file, as TOML reads it.
    origin : str
        What an error message should call it.
    """
    return checked_settings(table, origin)


def checked_settings(given: Mapping[str, Any], origin: str) -> Settings:
    """Check settings, and convert them to SI units.

    Parameters
    ----------
    given : mapping
        By name, a number in SI units or text such as `"25 degC"`. What a site file says under `[time]` and `[columns]`
        may be given as those tables, or by keys such as `time.zone` and `air_temperature.unit`.
    origin : str
        What an error message should say that they came from.
    """
    plain, time, columns = sorted_settings(given, origin)
    facts: dict[str, Any] = {}
    constants: dict[str, float] = {}
    readings: dict[str, str] = {}
    for key, value in plain.items():
        if is_reading(key):
            readings |= checked_readings(key, value, origin)
            continue
        name = column_map.known_key(key, _KNOWN, origin)
        if name in _FACTS:
            facts[name] = _fact(name, value, origin)
        elif name == "measurement_height":
            # It stands for both heights, and yields to either one that is given by its own name.
            constants = dict.fromkeys(HEIGHTS, _number("wind_height", value, origin)) | constants
        else:
            constants[name] = _constant(name, value, origin)
    return Settings(**facts, constants=constants, columns=column_map.parse(time, columns, origin), readings=readings)


def split_assignments(assignments: Iterable[str], option: str) -> dict[str, str]:
    """Split each `NAME=VALUE` that was given to a command-line option, such as `--set`."""
    pairs = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals or not value.strip():
            raise InputError(f"{option} {assignment}: a value is lacking. Write {option} NAME=VALUE.")
        pairs[name.strip()] = value
    return pairs


def _fact(name: str, value: Any, origin: str) -> str | float | tuple[float, ...]:
    if name in ("name", "credit"):
        return " ".join(str(value).split())
    if name == "sensor":
        return str(value).strip().lower()
    if name == "split_window":
        return _split_window(value, origin)
    return _number(name, value, origin)


def _constant(name: str, value: Any, origin: str) -> float:
    """Read a constant's value. Land cover may also be the abbreviation of an IGBP class."""
    abbreviation = str(value).strip().upper()
    if name == "land_cover" and abbreviation in LAND_COVER_CLASSES:
        return float(LAND_COVER_CLASSES[abbreviation].code)
    return _number(name, value, origin)


def _split_window(value: Any, origin: str) -> str | tuple[float, ...]:
    """Read the name of a set of coefficients, or the seven coefficients themselves."""
    if isinstance(value, str) and "," not in value:
        return value.strip().lower()
    items = value.split(",") if isinstance(value, str) else value
    with contextlib.suppress(TypeError, ValueError):
        numbers = tuple(map(float, items))
        if len(numbers) == _SPLIT_WINDOW_COEFFICIENTS and all(map(math.isfinite, numbers)):
            return numbers
    raise InputError(f"{origin}: split_window cannot be {value!r}. Give a set's name, or c0 to c6 with commas between.")


def _number(name: str, value: Any, origin: str) -> float:
    """Read a number with or without a unit, and return it in SI units."""
    match = _NUMBER_AND_UNIT.fullmatch(str(value).replace("−", "-"))
    may_have_unit = variable_of(name) is not None
    if not match or (match["unit"] and not may_have_unit):
        wanted = "a number with a decimal point"
        if name == "land_cover":
            wanted = f"one of {', '.join(LAND_COVER_CLASSES)}"
        raise InputError(f"{origin}: {name} cannot be {value!r}. Give {wanted}.")

    number = float(match["number"])
    if match["unit"]:
        number = float(to_si(number, match["unit"], name, origin))
    _check_range(name, number, f"{origin}: {name} = {value}")
    return number


def _check_range(name: str, number: float, as_given: str) -> None:
    variable = variable_of(name)
    low, high = variable.valid if variable else (POSITION | _SKY)[name]
    if low <= number <= high:
        return
    if variable is None:
        raise InputError(f"{as_given} is outside {low:g} to {high:g}. Correct it.")
    unit = "" if variable.units == "1" else f" {variable.units}"
    raise InputError(
        f"{as_given} is outside {low:g} to {high:g}{unit}. If it is in another unit, add that, as in 25degC, 90kPa "
        "or 44%."
    )
