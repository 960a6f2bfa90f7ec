"""Finds the columns or variables that were not read, but look like an input that a source lacks."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from data_catalog.conventions.settings import HUMIDITIES
from data_catalog.conventions.units import is_convertible, is_energy, to_si, usual_units


class Unread(NamedTuple):
    """A column or variable that no reader took."""

    label: str
    unit: str
    description: str
    """Its long name, if the file has one."""
    sample: Callable[[], np.ndarray]
    """Reads some of its values. It is called only if the name and the unit leave the matter open."""


class Lookalike(NamedTuple):
    """An unread column that may hold an input."""

    label: str
    clues: int
    """How many of its name and its unit point to that input. Its values always allow it."""


class _Look(NamedTuple):
    """How one quantity is told."""

    words: str
    """A pattern of the words in its usual names."""
    low_values: tuple[float, float]
    """The range, in SI units, of the lowest tenth of its values."""
    high_values: tuple[float, float]
    """The same for the highest tenth."""
    given_by: tuple[str, ...] = ()
    """The other variables that make it unnecessary."""
    other_words: str = ""
    """A pattern of the words that mark a different quantity."""


_UPWARD = r"up\w*|out\w*|refl\w*|[sl]wu\w*|r[sl]u\w*|u[sl]r|saliente|emit\w*"
_DOWNWARD = r"down\w*|in|inc\w*|[sl]w(?:d|in)\w*|r[sl]d\w*|d[sl]r|glw|glob\w*"
_SHORTWAVE = (
    r"\w*sw\w*|short\w*|sol\w*|glob\w*|ghi|rs[du]?s?|[du]sr|srad|ssrd|fs[du]|pyrano\w*|corta|kurzw\w*|k(?:down|up)"
)
_LONGWAVE = r"\w*lw\w*|long ?wave|rl[du]?s?|[du]lr|lrad|strd|fl[du]|pyrgeo\w*|larga|langw\w*|gegenstr\w*|l(?:down|up)"
_SKIN = ("surface_temperature", "observed_longwave_up", "reference_longwave_up", "surface_temperature_day")
_REFLECTED = ("albedo", "observed_shortwave_up", "reference_shortwave_up")
_LOOKS = {
    "shortwave_down": _Look(_SHORTWAVE, (-20, 1100), (50, 1400), other_words=f"{_UPWARD}|net|dif\\w*|pot|toa"),
    "longwave_down": _Look(_LONGWAVE, (100, 460), (150, 520), other_words=f"{_UPWARD}|net"),
    "observed_longwave_up": _Look(_LONGWAVE, (150, 600), (200, 800), _SKIN, f"{_DOWNWARD}|net"),
    "observed_shortwave_up": _Look(_SHORTWAVE, (-20, 300), (10, 900), _REFLECTED, f"{_DOWNWARD}|net|dif\\w*|pot"),
    "air_temperature": _Look(
        r"t|ta|tas|tair|tmp|temp\w*|air ?temp\w*|lufttemp\w*",
        (220, 315),
        (235, 325),
        other_words=r"soil|suelo|boden\w*|dew\w*|skin|surf\w*|panel|body|water",
    ),
    "surface_temperature": _Look(
        r"lst|skin\w*|skt|tsk\w*|tsurf\w*|irt\w*|trad|surface temp\w*",
        (210, 330),
        (235, 350),
        _SKIN,
        "sea|sst|soil|lake",
    ),
    "wind_speed": _Look(r"ws|wspd|wnd|ff|\w*wind\w*|viento|vento?", (0, 12), (0.5, 30), other_words=r"\w*dir\w*|gust"),
    "air_pressure": _Look(
        r"p|pa|ps|sp|bp|psfc|pres\w*|baro\w*|\w*druck", (45e3, 106e3), (45e3, 108e3), other_words=r"sea|msl|slp"
    ),
    "relative_humidity": _Look(
        r"rh\w*|hr|hurs|relhum\w*|hum\w*|\w*feuchte", (0.01, 1), (0.15, 1.05), HUMIDITIES, "soil"
    ),
    "specific_humidity": _Look(r"q|qv|qa|huss|shum|spfh|specific", (0, 0.025), (2e-4, 0.035), HUMIDITIES),
    "absolute_humidity": _Look(r"ah|rho ?v|absolute|vapou?r density", (0, 0.03), (2e-4, 0.04), HUMIDITIES),
    "dew_point": _Look(r"td|dew\w*|dpt|taupunkt", (210, 303), (225, 308), HUMIDITIES),
    "albedo": _Look(r"alb\w*", (0, 0.9), (0.03, 1), _REFLECTED),
    "emissivity": _Look(r"emis\w*", (0.7, 1), (0.8, 1)),
    "leaf_area_index": _Look(r"lai|leaf area", (0, 8), (0.05, 12), ("ndvi",)),
    "ndvi": _Look(r"ndvi", (-1, 1), (0, 1), ("leaf_area_index",)),
    "canopy_height": _Look(r"(?:canopy|veg\w*|crop) ?(?:height|ht|h)|hc|hcan\w*", (0, 80), (0.01, 100)),
}
_TOLD_BY_VALUES = ("longwave_down", "air_pressure")
"""The quantities whose values alone are distinctive."""
_TOLD_BY_UNIT = (*_TOLD_BY_VALUES, "shortwave_down", "air_temperature", "wind_speed", "absolute_humidity")
_STATISTICS = r"qc|flag|std\w*|sd|sigma|var|max\w*|min\w*|err\w*|unc\w*|count"
_OTHER_QUANTITIES = r"\w*dir\w*|wd|code|diag|co|ts|le|h|hs|g|shf|heat|par|ppfd|rn|doy|day|record"
_ANY_QUANTITY = "|".join([_OTHER_QUANTITIES, *(look.words for look in _LOOKS.values())])
"""A column with one of these words in its name is not judged by its unit or its values alone."""
_UNIT_IN_NAME = re.compile(r"[_ ](w_?m_?2|[hk]pa|mbar|deg_?[cf]|m/s|w/m2)$", re.IGNORECASE)
_PERCENTILES = (10, 90)


def find_lookalikes(unread: Sequence[Unread], present: Collection[str]) -> dict[str, Lookalike]:
    """Return the likeliest column for each quantity that is lacking, where there is one.

    Parameters
    ----------
    unread
        The columns or variables that were passed over.
    present
        The canonical names of all that was read or set.
    """
    matches = []
    for name in _LOOKS:
        if _is_supplied(name, present):
            continue
        for column in unread:
            clues = _clues(column, name)
            if clues is not None:
                matches.append((name, Lookalike(column.label, clues)))

    found: dict[str, Lookalike] = {}
    for name, match in sorted(matches, key=lambda pair: -pair[1].clues):
        is_taken = any(other.label == match.label for other in found.values())
        if name not in found and not is_taken:
            found[name] = match
    return found


def _is_supplied(name: str, present: Collection[str]) -> bool:
    """Say whether the quantity `name`, or one that serves as well, is among these canonical names."""
    return any(each in present for each in (name, *_LOOKS[name].given_by))


def _clues(column: Unread, name: str) -> int | None:
    """Count the clues that a column holds this quantity. Return None if anything speaks against it."""
    look = _LOOKS[name]
    words = _words_of(f"{column.label} {column.description}")
    if _mentions(words, _STATISTICS) or (look.other_words and _mentions(words, look.other_words)):
        return None
    suffix = _UNIT_IN_NAME.search(column.label)
    unit = column.unit or (suffix[1].replace("m_", "m") if suffix else "")
    is_named = _mentions(words, look.words)
    is_told_otherwise = name in (_TOLD_BY_UNIT if unit else _TOLD_BY_VALUES)
    if not is_named and (not is_told_otherwise or _mentions(words, _ANY_QUANTITY)):
        return None
    if unit and is_energy(unit, name):
        return 2 if is_named else None
    if unit and not is_convertible(unit, name):
        return None

    units = [unit] if unit else usual_units(name)
    if not _values_fit(column.sample(), units, name):
        return None
    return sum([is_named, bool(unit)])


def _words_of(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W\d_]+", spaced.lower()))


def _mentions(words: str, pattern: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", words))


def _values_fit(sample: np.ndarray, units: Sequence[str], name: str) -> bool:
    known = sample[np.isfinite(sample)]
    if not known.size:
        return False
    look = _LOOKS[name]
    for unit in units:
        low, high = to_si(np.percentile(known, _PERCENTILES), unit, name, origin="")
        if look.low_values[0] <= low <= look.low_values[1] and look.high_values[0] <= high <= look.high_values[1]:
            return True
    return False
