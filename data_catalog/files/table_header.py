"""Finds the separator, the column names and the units of a table, in text as people and spreadsheets save it."""

import collections
import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from sebs_core.errors import InputError

if TYPE_CHECKING:
    from _csv import Reader

HEADER_LINES = 60
"""The row of names is looked for among this many lines at the top."""
BLANK_CELLS = ("", "-", "--", "na", "n/a", "#n/a", "#div/0!", "#value!", "#num!", "nan", "null", "none", "inf", "-inf")
"""The ways to write that a value is missing, in lower case."""

_SAMPLE_LINES = 2 * HEADER_LINES
_MOST_ROWS_UNDER_NAMES = 4
"""Loggers put rows of units and of statistics between the names and the data."""
_STAMP_COLUMNS = 3
"""A time stamp is looked for in this many columns at the left."""
_SEPARATORS = ("\t", ";", "|", ",", " ")
"""In the order in which they are tried. The comma comes late, as it may mark decimals."""

# Text is cut to these lengths before it is searched, so that a huge line or cell cannot stall the program.
_LONGEST_LINE = 100_000
_LONGEST_NAME = 200
_LONGEST_VALUE = 60

_NUMBER_OR_TIME = re.compile(
    r"""
    [-+−]? [.,]? \d [-+\d\s.,:/'’eETZ]* (?:[AaPp][Mm])?  # digits, with the marks of numbers, dates and clocks
    | .* \d{4} .* \d:\d\d .*                             # any words around a year and a clock
    """,
    re.VERBOSE,
)
_YEAR_OR_CLOCK = re.compile(r"\d{4}|\d:\d\d")
_NAME_WITH_UNIT = re.compile(r"(?P<name>.+?)\s*(?:\((?P<round>.*)\)|\[(?P<square>.*)\])")


@dataclass(frozen=True)
class Header:
    """What stands above the rows of a table, and the text of those rows."""

    file: str
    """The file's name, for messages."""
    labels: list[str]
    """The names of the columns as they are written, less any unit."""
    units: dict[str, str]
    """The unit of each tidy name: from brackets after the name, or else from a row under it."""
    separator: str
    above: list[list[str]]
    """Every row before the data, the names included."""
    body: str
    """The text of the rows of data."""
    body_line: int
    """The number of lines before the body."""

    @property
    def names(self) -> list[str]:
        """The tidy name of each column."""
        return [tidy_name(label) for label in self.labels]


class _Heading(NamedTuple):
    """A cell of the row of names."""

    label: str
    unit: str


class _Merit(NamedTuple):
    """How much a row looks like the row of names. Known names count first."""

    known_names: int
    names: int


def tidy_name(name: object) -> str:
    """Return a column's name in capitals, without quotes, and with one underscore for each way to write a space."""
    bare = str(name).strip().strip("\"'#").strip()
    return re.sub(r"[\s_-]+", "_", bare).upper()


def split_rows(text: str, separator: str) -> "Reader":
    """Return a reader that gives the cells of each row of the text."""
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def find_header(text: str, file: str, known: Callable[[str], bool]) -> Header:
    """Find the row of column names, below any title, and the row at which the data begin.

    The names are the row of words that has the most known names or, failing those, the most names.

    Parameters
    ----------
    text
        The whole table, with Unix line ends.
    file
        The file's name, for messages.
    known
        Says whether a tidy name is one that the caller understands.

    Raises
    ------
    InputError
        If no row could be the names.
    """
    first_lines = text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    lines = [line[:_LONGEST_LINE] for line in first_lines]
    separator = _find_separator(lines)
    rows = [_split_line(line, separator) for line in lines]

    names_row = _find_names_row(rows, file, known)
    headings = [_split_unit(cell) for cell in rows[names_row]]
    under_names = _rows_before_data(rows[names_row + 1 :])
    body_line = names_row + 1 + len(under_names)
    body = "".join(text.split("\n", body_line)[body_line:])
    return Header(
        file=file,
        labels=[heading.label for heading in headings],
        units=_stated_units(headings, under_names),
        separator=separator,
        above=rows[:body_line],
        body=body,
        body_line=body_line,
    )


def _split_line(line: str, separator: str) -> list[str]:
    return next(split_rows(line, separator), [])


def _find_separator(lines: list[str]) -> str:
    """Return the first separator that splits most of the later lines, which are the likeliest to be data."""
    filled = [line.strip(" ") for line in lines if line.strip()]
    later = filled[len(filled) // 2 :]
    if not later:
        return ","
    for separator in _SEPARATORS:
        widths = collections.Counter(len(_split_line(line, separator)) for line in later)
        commonest_width, _ = widths.most_common(1)[0]
        if commonest_width > 1:
            return separator
    return ","


def _find_names_row(rows: list[list[str]], file: str, known: Callable[[str], bool]) -> int:
    merits = {}
    for index, row in enumerate(rows[:HEADER_LINES]):
        names = {tidy_name(_split_unit(cell).label) for cell in row}
        names.discard("")
        if len(names) > 1 and not _is_data(row):
            merits[index] = _Merit(known_names=sum(map(known, names)), names=len(names))
    if not merits:
        raise InputError(f"{file} has no row of column names. Give a table with one, and a column for the time.")
    return max(merits, key=lambda index: merits[index])


def _rows_before_data(rows: list[list[str]]) -> list[list[str]]:
    """Return the first few of these rows, up to one that holds values or a time stamp."""
    found = []
    for row in rows[:_MOST_ROWS_UNDER_NAMES]:
        has_stamp = any(_YEAR_OR_CLOCK.search(cell) for cell in row[:_STAMP_COLUMNS])
        if has_stamp or _is_data(row):
            break
        found.append(row)
    return found


def _is_data(row: list[str]) -> bool:
    """Say whether most of the filled cells of a row are numbers or times."""
    cells = [cell.strip() for cell in row]
    filled = [cell for cell in cells if cell.lower() not in BLANK_CELLS]
    values = [cell for cell in filled if _NUMBER_OR_TIME.fullmatch(cell[:_LONGEST_VALUE])]
    return len(values) > len(filled) / 2


def _split_unit(cell: str) -> _Heading:
    """Split a heading such as `Ta (°C)` or `Ta [°C]`."""
    cell = cell.strip()
    match = _NAME_WITH_UNIT.fullmatch(cell[:_LONGEST_NAME])
    if not match:
        return _Heading(cell, "")
    return _Heading(match["name"], match["round"] or match["square"] or "")


def _stated_units(headings: list[_Heading], under_names: list[list[str]]) -> dict[str, str]:
    """Take units from the first filled row under the names, and let those in brackets after a name replace them."""
    filled_rows = [row for row in under_names if "".join(row).strip()]
    units_row = filled_rows[0] if filled_rows else []
    units = {}
    for heading, cell in zip(headings, units_row, strict=False):
        units[tidy_name(heading.label)] = cell.strip(" []()")
    for heading in headings:
        if heading.unit:
            units[tidy_name(heading.label)] = heading.unit
    return units
