"""Works out from a table's column names which format it is in, and which column holds what."""

import re
from collections.abc import Collection

from data_catalog.conventions import FILL_FLAG, MAPPABLE, OBSERVABLE, Column, ColumnMap
from data_catalog.readers.towers.tower_formats import TABLE_FORMATS, TableFormat

_POSITION = r"(?:_PI)?(?:_\d+_(?P<level>\d+)_(?:\d+|A)|_(?P<layer>\d+)|_AVG)?"
"""What may follow a base name: AmeriFlux's horizontal, vertical and replicate numbers, a layer, or a logger's _AVG."""


def _canonical_spellings(name: str) -> list[str]:
    """Return the column names that stand for a canonical name in any format. An observation may omit its prefix."""
    plain_name = name.removeprefix("observed_")
    if name != plain_name and plain_name in OBSERVABLE:
        return [name.upper(), plain_name.upper()]
    return [name.upper()]


def _known_column_pattern() -> re.Pattern[str]:
    """Build the pattern of every column that any format would read, with its quality columns."""
    bases = {spelling for name in MAPPABLE for spelling in _canonical_spellings(name)}
    for table_format in TABLE_FORMATS:
        for names in table_format.times:
            bases.update(names.split())
        for names, _ in table_format.columns.values():
            bases.update(names.split())
    any_base = "|".join(map(re.escape, sorted(bases)))
    return re.compile(f"(?:QC_)?(?:{any_base})(?:_QC|_SSITC_TEST)?{_POSITION}")


_KNOWN_COLUMN = _known_column_pattern()


def is_known_column(name: str) -> bool:
    """Say whether any format would read a column of this tidy name."""
    return bool(_KNOWN_COLUMN.fullmatch(name))


def recognise_columns(names: Collection[str], empty: Collection[str] = ()) -> ColumnMap:
    """Return the column map that a table's names imply.

    Parameters
    ----------
    names : collection of str
        The tidy names of its columns.
    empty : collection of str
        Those that hold no values, and so yield to the next best column.
    """
    table_format = next(each for each in TABLE_FORMATS if _has_any_of(names, each.signatures))
    time = next((time for time in table_format.times if _has_any_of(names, [time])), "")
    has_both_ends = time == "TIMESTAMP_START" and "TIMESTAMP_END" in names

    usable = [name for name in names if name not in empty]
    columns: dict[str, Column] = {}
    for name in MAPPABLE:
        columns |= _columns_for(name, table_format, usable)
    return ColumnMap(
        title=table_format.title,
        time=tuple(time.split()),
        marks=table_format.times.get(time, ""),
        until="TIMESTAMP_END" if has_both_ends else "",
        columns=columns,
        sign_varies=table_format.sign_varies,
    )


def _has_any_of(names: Collection[str], groups: Collection[str]) -> bool:
    """Say whether a table has all the columns in one of the groups."""
    return any(set(group.split()) <= set(names) for group in groups)


def _columns_for(name: str, table_format: TableFormat, usable: list[str]) -> dict[str, Column]:
    """Return the best column for a canonical name, and that of its quality, as far as the table has them."""
    own_names, usual_unit = table_format.columns.get(name, ("", ""))
    units = dict.fromkeys(own_names.split(), usual_unit)
    for base in [*units, *_canonical_spellings(name)]:
        found = _top_level(usable, base)
        if not found:
            continue
        columns = {name: Column(found, usual_unit=units.get(base, ""))}
        quality = _quality_column(base, usable) if name.startswith("observed_") else None
        if quality is not None:
            columns[name.replace("observed_", "quality_")] = quality
        return columns
    return {}


def _quality_column(base: str, usable: list[str]) -> Column | None:
    if base.endswith("_F_MDS") and f"{base}_QC" in usable:
        return Column((f"{base}_QC",), FILL_FLAG)
    grades = _top_level(usable, f"{base}_SSITC_TEST") or _top_level(usable, f"QC_{base}")
    return Column(grades) if grades else None


def _top_level(names: Collection[str], base: str) -> tuple[str, ...]:
    """Return the columns of one quantity. Of a profile, that is the level nearest the sky, with all its replicates."""
    if base in names:
        return (base,)
    levels = {}
    for name in names:
        match = re.fullmatch(re.escape(base) + _POSITION, name)
        if match:
            levels[name] = int(match["level"] or match["layer"] or 0)
    return tuple(name for name, level in levels.items() if level == min(levels.values()))
