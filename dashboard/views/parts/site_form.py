"""Shows a tower's site file as the fields of a form, and writes the form's changes back into it.

A table's columns are known from two sides. Some are `recognised` by their names, and the site file can state others,
which are called its `own`. What the site file states wins.
"""

import copy
import csv
import itertools
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dashboard.session.user_data import Site
from dashboard.widgets.form import Field, Groups
from data_catalog import conventions, readers
from data_catalog.conventions import MARKS, Column, ColumnMap, checked_site
from data_catalog.files import Header, tidy_name
from sebs_core.surface import LAND_COVER_CLASSES
from sebs_core.variables import COMPARED, FORCING

_FACTS = {
    "name": ("Name", ""),
    "latitude": ("Latitude (°N)", "such as 28.358"),
    "longitude": ("Longitude (°E)", "west is negative"),
    "utc_offset": ("Clock's offset from UTC (h)", "8 for Beijing time"),
    "measurement_height": ("Sensor height (m)", "above the ground"),
    "wind_height": ("Wind height (m)", "if it differs"),
    "elevation": ("Elevation (m)", "needed without pressure"),
    "canopy_height": ("Canopy height (m)", "optional"),
    "lower_height": ("Lower level (m)", "of a mast"),
    "plate_depth": ("Plate depth (m)", "of a mast"),
}
"""The label and the hint of each fact about the site."""
_COLUMNS = {
    "Weather": (*FORCING, *conventions.AUXILIARY),
    "Surface": ("surface_temperature", "albedo", "leaf_area_index", "ndvi"),
    "Measured at the tower": tuple(f"observed_{name}" for name in COMPARED),
    "A mast's lower level and soil": (
        "lower_air_temperature",
        "lower_relative_humidity",
        "plate_heat",
        "soil_temperature",
        "soil_moisture",
    ),
}
"""The quantities that a column can hold, under their headings in the form."""
_NONE = "none"
"""In a menu of columns: leave the quantity out. The empty value keeps what was recognised."""
_SIGNED = ("observed_sensible_heat", "observed_latent_heat", "observed_ground_heat")
"""Towers differ in which way they count these fluxes, so the form asks for their sign."""
_TIME_COLUMNS = 3
"""The form has room for at least so many columns that together give the time."""
_LONGEST_LINE = 100_000
_LONGEST_EXAMPLE = 19

Menu = list[tuple[str, str]]
"""The values of a menu, each with the words that it is shown by."""


def fields_of(path: Path, site: Site, known: Mapping[str, Any]) -> Groups:
    """Return the fields of the form for a table. The `known` facts came with the file, and show as hints."""
    own: ColumnMap = checked_site(site, path.name).columns
    header = readers.header_of(path, own)
    recognised = readers.recognise_columns(header.names)
    menu = _menu_of_columns(header)

    groups = {"Site": _site_rows(site, known), "Time": _time_rows(own, recognised, menu)}
    for heading, names in _COLUMNS.items():
        rows = [_quantity_row(name, own.columns.get(name), recognised.columns.get(name), menu) for name in names]
        groups[heading] = {row[0].label: row for row in rows}
    return groups


def _menu_of_columns(header: Header) -> Menu:
    """Return a menu of the table's columns, which shows each with its first value."""
    lines = header.body.split("\n", 20)
    first_line = next((line for line in lines if line.strip(" ,;\t")), "")
    reader = csv.reader([first_line[:_LONGEST_LINE]], delimiter=header.separator, skipinitialspace=True)
    first_values = itertools.chain(next(reader, []), itertools.repeat(""))

    menu = []
    for name, label, value in zip(header.names, header.labels, first_values, strict=False):
        if name:
            menu.append((name, f"{label} ({value[:_LONGEST_EXAMPLE]})" if value else label))
    return menu


def _site_rows(site: Site, known: Mapping[str, Any]) -> dict[str, list[Field]]:
    """Return a row for each fact about the site."""
    rows = {}
    for name, (label, hint) in _FACTS.items():
        rows[label] = [Field(name, label, value=str(site.get(name, "")), hint=str(known.get(name, hint)))]

    covers = [("", "not given")]
    covers += [(code, f"{code}: {cover.title}") for code, cover in LAND_COVER_CLASSES.items()]
    chosen_cover = str(site.get("land_cover", "")).upper()
    rows["Land cover"] = [Field("land_cover", "Land cover", chosen_cover, options=covers)]
    return rows


def _time_rows(own: ColumnMap, recognised: ColumnMap, menu: Menu) -> dict[str, list[Field]]:
    """Return the rows that say which columns hold the time, and how to read it."""
    names = [tidy_name(name) for name in own.time or recognised.time]
    while len(names) < _TIME_COLUMNS:
        names.append("")
    columns = [
        Field(f"time {index}", f"Time column {index + 1}", name, options=[("", "–"), *menu])
        for index, name in enumerate(names)
    ]
    marks = [("", recognised.marks or "not known")]
    marks += [(mark, mark) for mark in MARKS]
    return {
        "Columns, largest unit first": columns,
        "Stamps mark the interval's": [Field("marks", "Stamps mark", own.marks, options=marks)],
        "Format": [Field("format", "Time format", own.time_format, "only if unclear, such as %d/%m/%Y %H:%M")],
    }


def _quantity_row(name: str, own: Column | None, recognised: Column | None, menu: Menu) -> list[Field]:
    """Return the menus for one quantity: its column and, where there is a choice, its unit and its sign."""
    variable = conventions.variable_of(name)
    assert variable, name
    title = f"Lower {variable.title.lower()}" if name.startswith("lower_") else variable.title
    row = [_column_field(name, title, own, recognised, menu)]

    unit = "" if own is None else own.unit
    units = [each for each in dict.fromkeys([*conventions.usual_units(name), unit]) if each]
    if len(units) > 1 or unit:
        unit_menu = [("", "unit"), *((each, each) for each in units)]
        row.append(Field(f"{name} unit", f"Unit of {title.lower()}", unit, options=unit_menu, narrow=True))

    if name in _SIGNED:
        scale = "1" if own is None else f"{own.scale:g}"
        signs = [(each, f"× {each}") for each in dict.fromkeys(["1", "-1", scale])]
        row.append(Field(f"{name} scale", f"Sign of {title.lower()}", scale, options=signs, narrow=True))
    return row


def _column_field(name: str, title: str, own: Column | None, recognised: Column | None, menu: Menu) -> Field:
    """Return the menu from which a quantity's column is chosen."""
    chosen = ""
    if own is not None:
        chosen = ", ".join(map(tidy_name, own.names)) or _NONE

    options = [("", "–")]
    if recognised:
        options = [("", f"{', '.join(recognised.names)}, as recognised"), (_NONE, "leave out")]
    if chosen not in dict(options + menu):  # The site file may name several columns, or one that the table lacks.
        options.append((chosen, chosen))
    return Field(f"{name} column", title, chosen, options=options + menu)


def site_with_changes(path: Path, site: Site, changes: Mapping[str, str]) -> Site:
    """Return the site file with the form's changes. Whatever the form does not show is kept."""
    own: ColumnMap = checked_site(site, path.name).columns
    header = readers.header_of(path, own)
    recognised = readers.recognise_columns(header.names)
    labels = dict(zip(header.names, header.labels, strict=True))

    site = copy.deepcopy(site)
    for name in (*_FACTS, "land_cover"):
        if name in changes:
            site[name] = changes[name] if name == "name" else _number_or_text(changes[name])
    site["time"] = _time_table(own, recognised, labels, changes)
    site["columns"] = _columns_table(own, recognised, labels, changes)

    tables_last = sorted(site.items(), key=lambda item: isinstance(item[1], dict))  # TOML needs this order.
    return {key: value for key, value in tables_last if value not in ("", {})}


def _time_table(
    own: ColumnMap, recognised: ColumnMap, labels: Mapping[str, str], changes: Mapping[str, str]
) -> dict[str, Any]:
    """Return the site file's [time] table. `labels` has each column's name as the table itself spells it."""
    columns = list(own.time)
    if any(name.startswith("time ") for name in changes):
        shown = dict(enumerate(own.time or recognised.time))
        columns = []
        for index in range(max(len(shown), _TIME_COLUMNS)):
            name = changes.get(f"time {index}", shown.get(index, ""))
            if name:
                columns.append(labels.get(name, name))
    table = {
        "columns": columns,
        "marks": changes.get("marks", own.marks),
        "format": changes.get("format", own.time_format),
        "zone": own.zone,
    }
    return {key: value for key, value in table.items() if value}


def _columns_table(
    own: ColumnMap, recognised: ColumnMap, labels: Mapping[str, str], changes: Mapping[str, str]
) -> dict[str, Any]:
    """Return the site file's [columns] table."""
    changed = {field.partition(" ")[0] for field in changes}
    columns = dict(own.columns)
    for name in itertools.chain(*_COLUMNS.values()):
        if name not in changed:
            continue
        default = recognised.columns.get(name, Column(()))
        before = columns.pop(name, default)
        after = _changed_column(name, before, default, changes)
        if after is not None:
            names = tuple(labels.get(each, each) for each in after.names)
            columns[name] = Column(names, after.unit, after.scale, offset=before.offset)
    return {name: _as_toml(column) for name, column in sorted(columns.items())}


def _changed_column(name: str, before: Column, recognised: Column, changes: Mapping[str, str]) -> Column | None:
    """Return a quantity's column after the changes, or None if the site file need not state it."""
    chosen = changes.get(f"{name} column")
    unit = changes.get(f"{name} unit", before.unit)
    scale = _number_or_text(changes.get(f"{name} scale", f"{before.scale:g}"))
    if chosen == _NONE:
        return Column((), unit, scale)

    if chosen is None:
        names = before.names
    elif chosen:
        names = (chosen,)
    elif unit or scale != 1:
        names = recognised.names
    else:
        return None  # It is just as it would be recognised.
    return Column(names, unit, scale) if names else None


def _number_or_text(text: str) -> Any:
    """Read a plain decimal number. Any other text, such as "10 m", is left for the site file's own reader."""
    plain = text.replace("−", "-")
    is_a_number = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", plain)
    return float(plain) if is_a_number else text


def _as_toml(column: Column) -> Any:
    """Write a column as just its name or names, or as a table if it also has a unit or a scale."""
    names = column.names[0] if len(column.names) == 1 else list(column.names)
    details: dict[str, Any] = {}
    if column.unit:
        details["unit"] = column.unit
    if column.scale != 1:
        details["scale"] = column.scale
    if column.offset:
        details["offset"] = column.offset
    if not column.is_named:
        return details
    return {"column": names, **details} if details else names
