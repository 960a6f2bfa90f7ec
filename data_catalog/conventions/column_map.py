"""Which columns or variables of a file hold what: the `[time]` and `[columns]` tables of a site file."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from data_catalog.conventions.clocks import checked_zone
from data_catalog.conventions.units import AUXILIARY, WIND_COMPONENTS, is_convertible, to_si
from sebs_core.arithmetic import Real
from sebs_core.errors import InputError, did_you_mean
from sebs_core.variables import BANDS, COMPARED, INPUTS, MAST

OBSERVABLE = (*COMPARED, "friction_velocity")
"""The results that a tower may have measured."""
MAPPABLE = (
    *INPUTS,
    *AUXILIARY,
    *MAST,
    "lower_air_temperature",
    "lower_relative_humidity",
    "lower_specific_humidity",
    *(f"observed_{name}" for name in OBSERVABLE),
    *(f"quality_{name}" for name in OBSERVABLE),
    "corrected_sensible_heat",
    "corrected_latent_heat",
)
"""All that a column may hold."""
COLUMN_KEYS = (*MAPPABLE, *OBSERVABLE, *WIND_COMPONENTS, *BANDS, *(f"reference_{name}" for name in COMPARED))
"""All that a user may map."""
STEPS_TO_MIDDLE = {"end": -0.5, "start": 0.5, "middle": 0}
"""From a stamp to the middle of its interval, by the moment that the stamp marks."""
MARKS = tuple(STEPS_TO_MIDDLE)
"""The moments of its interval that a time stamp may mark."""
FILL_FLAG = "filled"
"""The unit of a quality column in which anything but zero marks a gap-filled value."""

_MOST_TIME_COLUMNS = 5
_LARGEST_SCALE = 1e12
_FIELDS_BY_KEY = {"column": "names", "unit": "unit", "scale": "scale", "offset": "offset"}


class Column(NamedTuple):
    """Where a file holds one quantity, and how its numbers become SI."""

    names: tuple[str, ...]
    """The column's name. Several names are probes to be averaged, and none leaves the quantity out."""
    unit: str = ""
    """The unit that is certain, whatever the file states."""
    scale: float = 1.0
    """A factor that is applied before the unit is converted."""
    usual_unit: str = ""
    """The unit that is usual in the format, which yields to one that the file states."""
    offset: float = 0.0
    """What is added after the scale, before the unit is converted."""
    left_open: frozenset[str] = frozenset()
    """The fields of which the user said nothing."""

    @property
    def is_named(self) -> bool:
        """Whether it says which column is meant. If not, that is the one that the reader recognises."""
        return "names" not in self.left_open

    def over(self, default: "Column") -> "Column":
        """Return this choice, with the default's for what it leaves open. Another column shares nothing with it."""
        if self.is_named and default.is_named:
            return self
        inherited = {name: getattr(default, name) for name in self.left_open}
        return self._replace(**inherited, usual_unit=default.usual_unit, left_open=self.left_open & default.left_open)

    def scaled(self, values: Real) -> Real:
        """Apply the scale and the offset to the stored numbers."""
        if self.scale == 1 and not self.offset:
            return values
        return values * self.scale + self.offset

    def described(self, unit: str) -> str:
        """Say in a few words what was read, and in which unit."""
        words = ", ".join(self.names)
        if self.scale != 1:
            words += f" × {self.scale:g}"
        if self.offset:
            words += f" {self.offset:+g}"
        if unit not in ("", "1"):
            words += f" in {unit}"
        return words


@dataclass(frozen=True)
class ColumnMap:
    """How to read a file: what its format prescribes, what a user says, or both together."""

    title: str = ""
    """The name of the format."""
    time: tuple[str, ...] = ()
    """The columns that together give the time stamp."""
    marks: str = ""
    """The moment of its interval that a stamp marks: one of `MARKS`, or empty if that is not known."""
    time_format: str = ""
    """How stamps are written, such as `%d/%m/%Y %H:%M`. If it is empty, that is told from the stamps."""
    until: str = ""
    """The column of a second stamp, which ends the interval."""
    columns: Mapping[str, Column] = field(default_factory=dict)
    """The column of each quantity, by canonical name."""
    sign_varies: bool = False
    """Whether the format leaves open which way H and LE count."""
    zone: str = ""
    """The time zone of the stamps, as hours ahead of UTC or an IANA name. It is empty if the user gave none."""

    def over(self, defaults: "ColumnMap") -> "ColumnMap":
        """Return these choices of a user's, with their earlier ones for whatever is left open."""
        columns = dict(defaults.columns)
        for name, column in self.columns.items():
            columns[name] = column.over(columns[name]) if name in columns else column
        return ColumnMap(
            time=self.time or defaults.time,
            marks=self.marks or defaults.marks,
            time_format=self.time_format or defaults.time_format,
            zone=self.zone or defaults.zone,
            columns=columns,
        )

    def only(self, names: Collection[str]) -> "ColumnMap":
        """Return this map with the columns of these quantities alone."""
        return replace(self, columns={name: column for name, column in self.columns.items() if name in names})

    def with_choices(self, own: "ColumnMap") -> "ColumnMap":
        """Return this map with the user's `own` choices in place of the recognised ones.

        What the format says of its stamps or of a flux's quality is dropped if the user reads those differently.
        """
        time = own.time or self.time
        same_stamps = time == self.time and own.marks in ("", self.marks)
        recognised_marks = self.marks if same_stamps else ""

        recognised = {name: column for name, column in self.columns.items() if not self._is_stale_grade(name, own)}
        chosen = own.over(ColumnMap(columns=recognised)).columns
        columns = {name: column for name, column in chosen.items() if column.names}
        return replace(
            self,
            time=time,
            marks=own.marks or recognised_marks,
            time_format=own.time_format,
            zone=own.zone,
            until=self.until if same_stamps else "",
            columns=columns,
            sign_varies=self.sign_varies and "observed_sensible_heat" not in own.columns,
        )

    def _is_stale_grade(self, name: str, own: "ColumnMap") -> bool:
        """Say whether `name` is the quality of a flux that the user takes from another column."""
        if not name.startswith("quality_"):
            return False
        flux = name.replace("quality_", "observed_")
        if flux not in own.columns or not own.columns[flux].is_named:
            return False
        recognised = self.columns.get(flux, Column(names=()))
        return own.columns[flux].names != recognised.names


def parse(time: Mapping[str, object], columns: Mapping[str, Mapping[str, object]], origin: str) -> ColumnMap:
    """Check what a site file says about its table, and return it as a map.

    Parameters
    ----------
    time
        The `[time]` table, with the keys `columns`, `marks`, `format` and `zone`.
    columns
        The `[columns]` table. Each quantity has a table with the keys `column`,
        `unit`, `scale` and `offset`. A result, such as `sensible_heat`, stands for its observation.
    origin
        The site file's name, for messages.
    """
    stamps = _parse_time(time, origin)
    quantities = {}
    for given_key, entry in columns.items():
        key = known_key(given_key, COLUMN_KEYS, origin)
        name = f"observed_{key}" if key in OBSERVABLE else key
        quantities[name] = _parse_column(name, entry, origin)
    return replace(stamps, columns=quantities)


def known_key(key: str, known: tuple[str, ...], origin: str) -> str:
    """Return a key in lower case and without spaces around it. If it is not one of the `known`, suggest one that is."""
    name = key.strip().lower()
    if name not in known:
        remedy = did_you_mean(name, known, otherwise=f"Choose from {', '.join(known)}.")
        raise InputError(f"{origin}: {key!r} is not a known setting. {remedy}")
    return name


def _with_known_keys(table: Mapping[str, object], known: tuple[str, ...], origin: str) -> dict[str, object]:
    return {known_key(key, known, origin): value for key, value in table.items()}


def _parse_time(table: Mapping[str, object], origin: str) -> ColumnMap:
    """Return a map that says only how the time is read."""
    table = _with_known_keys(table, ("columns", "marks", "format", "zone"), origin)
    names = _column_names(table.get("columns", ()), "[time] columns", origin)
    marks = str(table.get("marks", "")).strip().lower()
    if marks and marks not in MARKS:
        raise InputError(f"{origin}: a stamp cannot mark the {marks!r} of its interval. Choose {', '.join(MARKS)}.")
    if len(names) > _MOST_TIME_COLUMNS:
        raise InputError(f"{origin}: [time] has {len(names)} columns. Give at most year, month, day, hour and minute.")
    zone = checked_zone(table["zone"], origin) if "zone" in table else ""
    return ColumnMap(time=names, marks=marks, time_format=str(table.get("format", "")), zone=zone)


def _parse_column(name: str, table: Mapping[str, object], origin: str) -> Column:
    table = _with_known_keys(table, tuple(_FIELDS_BY_KEY), origin)
    unit = str(table.get("unit", "")).strip()
    if unit and not name.startswith("quality_") and not is_convertible(unit, name):
        to_si(0.0, unit, name, origin)  # This refuses a wrong unit before the file is read.
    scale = _as_number(table.get("scale", 1))
    if not 0 < abs(scale) < _LARGEST_SCALE:
        raise InputError(f"{origin}: the scale of {name} cannot be {table['scale']!r}. Give a number, such as -1.")
    offset = _as_number(table.get("offset", 0))
    if not math.isfinite(offset):
        raise InputError(f"{origin}: the offset of {name} cannot be {table['offset']!r}. Give a number, such as 149.")
    names = _column_names(table.get("column", ()), name, origin)
    left_open = frozenset(field for key, field in _FIELDS_BY_KEY.items() if key not in table)
    return Column(names, unit, scale, offset=offset, left_open=left_open)


def _as_number(value: object) -> float:
    """Read a number, which `--set` gives as text. Anything else is NaN."""
    try:
        return float(str(value).replace("−", "-"))
    except ValueError:
        return math.nan


def _column_names(entry: object, setting: str, origin: str) -> tuple[str, ...]:
    """Accept one name or a list of them, and drop any that are blank."""
    names: Sequence = entry if isinstance(entry, list | tuple) else [entry]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"{origin}: {setting} cannot be {entry!r}. Give a column's name in quotes, or a list of them.")
    return tuple(name for name in names if name.strip())
