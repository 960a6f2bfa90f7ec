"""Reads the rows of a table as text, and its numbers with whichever decimal mark the file uses."""

import csv
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_catalog.files.table_header import BLANK_CELLS, Header, split_rows
from sebs_core.assumptions import warning
from sebs_core.errors import InputError

_FILL_VALUES = [-9999, -6999, -99999, -999, 9999]
"""The numbers that loggers and networks write for a missing value."""

_SAMPLE_ROWS = 500
_ROWS_TO_COMPARE = 10
"""The last value of a file is compared with this many above it."""

_COMMA_DECIMAL = r"[-+]?(?:\d{1,3}(?:\.\d{3})+|\d*),\d+(?:[eE][-+]?\d+)?"
"""A number such as 12,5 or 1.013,25."""
_COMMA_THOUSANDS = r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"
"""A number such as 1,013.25. One such as 1,013 fits both patterns."""
_THOUSANDS_POINT = r"\.(?=\d{3}(?:[.,]|$))"
"""The point in 1.013,25."""
_THOUSANDS_SPACE = r"[\s'’]"
"""The space in 1 013, or the apostrophe in 1'013."""


@dataclass(frozen=True)
class Table:
    """Some columns of a file, as text."""

    name: str
    """The file's name, for messages."""
    cells: pd.DataFrame
    """The text of each cell, under tidy column names and indexed by the number of its line in the file."""

    def error(self, column: str, line: int, problem: str) -> InputError:
        """Return an error that quotes one cell. `problem` finishes the sentence, and gives the remedy."""
        cell = self.cells[column][line]
        return InputError(f"{self.name}, line {line}: {column} is {cell!r}, {problem}")

    def numbers(self, columns: Sequence[str]) -> pd.DataFrame:
        """Return columns as floats, with NaN for a blank, an infinity or a fill value such as -9999.

        Ask for all the columns at once. The decimal mark is the same throughout a file, so one column can settle it
        for the others.

        Raises
        ------
        InputError
            If a cell is not a number, or if a comma could mark either decimals or thousands.
        """
        try:
            values = self.cells[list(columns)].replace("", "nan").astype(float)
        except ValueError:
            values = self._numbers_in_any_spelling(columns)
        is_missing = values.isin(_FILL_VALUES) | np.isinf(values)
        return values.mask(is_missing)

    def _numbers_in_any_spelling(self, columns: Sequence[str]) -> pd.DataFrame:
        """Read numbers the slow way, allowing decimal commas, marks between thousands and words for a blank."""
        texts = {}
        for name in columns:
            unspaced = self.cells[name].str.replace(_THOUSANDS_SPACE, "", regex=True)
            texts[name] = unspaced.str.replace("−", "-")

        mark = self._decimal_mark(texts)
        to_plain = _from_decimal_commas if mark == "comma" else _without_thousands_commas
        values = {}
        for name, text in texts.items():
            values[name] = pd.to_numeric(to_plain(text), errors="coerce").astype(float)
            is_blank = text.str.lower().isin(BLANK_CELLS)
            is_wrong = values[name].isna() & ~is_blank
            if is_wrong.any():
                problem = f"which is not a number with a decimal {mark}. Correct it, or write -9999 if it is missing."
                raise self.error(name, is_wrong.idxmax(), problem)
        return pd.DataFrame(values)

    def _decimal_mark(self, texts: dict[str, pd.Series]) -> str:
        """Return "comma" or "point". If only numbers such as 1,013 could tell which, refuse to guess."""
        cells = pd.concat(texts.values())
        may_be_thousands = cells.str.fullmatch(_COMMA_THOUSANDS)
        must_be_decimal = cells.str.fullmatch(_COMMA_DECIMAL) & ~may_be_thousands
        if must_be_decimal.any():
            return "comma"
        if cells.str.contains(".", regex=False).any():
            return "point"
        for name, text in texts.items():
            is_ambiguous = text.str.fullmatch(_COMMA_THOUSANDS)
            if is_ambiguous.any():
                problem = "where the comma may mark decimals or thousands. Save the file with decimal points."
                raise self.error(name, is_ambiguous.idxmax(), problem)
        return "point"


def _from_decimal_commas(text: pd.Series) -> pd.Series:
    """Respell 1.013,25 as 1013.25. A cell with a decimal point does not belong among these, and is made unreadable."""
    ungrouped = text.str.replace(_THOUSANDS_POINT, "", regex=True)
    has_decimal_point = ungrouped.str.contains(".", regex=False)
    return ungrouped.mask(has_decimal_point, "mixed").str.replace(",", ".")


def _without_thousands_commas(text: pd.Series) -> pd.Series:
    """Respell 1,013.25 as 1013.25."""
    is_grouped = text.str.fullmatch(_COMMA_THOUSANDS)
    return text.mask(is_grouped, text.str.replace(",", ""))


def read_table(header: Header, wanted: Collection[str]) -> Table:
    """Read the rows under a header, skipping empty lines, comments and repeats of the header.

    Parameters
    ----------
    header
        What `find_header` found in the file.
    wanted
        The tidy names of the columns to keep. One that the file lacks is left out.

    Raises
    ------
    InputError
        If a wanted name stands twice, a row has too few or too many values, or there are no rows.
    """
    all_names = header.names
    positions = [position for position, name in enumerate(all_names) if name in wanted]
    names = [all_names[position] for position in positions]
    repeated = [name for name in names if names.count(name) > 1]
    if repeated:
        raise InputError(f"{header.file} has more than one column named {min(repeated)}. Rename or remove one.")

    lines = []
    rows = []
    for line, row in _data_rows(header):
        lines.append(line)
        rows.append([row[position].strip() for position in positions])
    if not rows:
        raise InputError(f"{header.file} has a header but no rows of data. Export it again.")
    cells = pd.DataFrame(rows, index=lines, columns=names, dtype=object)
    return Table(header.file, cells)


def cut_short_notes(header: Header, table: Table) -> list[str]:
    """Warn of a file that stops without a line end, in a value that is shorter than most of those above it."""
    name = header.names[-1]
    if header.body.endswith("\n") or name not in table.cells:
        return []
    *above, last = table.cells[name].iloc[-_ROWS_TO_COMPARE - 1 :]
    if not above or len(last) >= np.median([len(cell) for cell in above]):
        return []
    return [warning(f"{header.file} may be cut short: it stops at {name} = {last!r}, without a line end.")]


def sample_of(header: Header, name: str) -> np.ndarray:
    """Return the numbers in some evenly spread rows of a column. Whatever is not a number is NaN."""
    lines = header.body.split("\n")
    stride = len(lines) // _SAMPLE_ROWS | 1  # An odd stride does not keep to a few times of day.
    position = header.names.index(name)
    rows = [next(split_rows(line, header.separator), []) for line in lines[::stride]]
    cells = [row[position].replace(",", ".") for row in rows if len(row) > position]
    values = pd.to_numeric(pd.Series(cells, dtype=object), errors="coerce").astype(float)
    return values.mask(values.isin(_FILL_VALUES)).to_numpy()


def _data_rows(header: Header) -> Iterator[tuple[int, list[str]]]:
    """Give the line number and the cells of each row of data, once it is known to fit under the names."""
    names = header.names
    # A separator at the end of the header adds a column without a name, which a row need not fill.
    width = 1 + max(position for position, name in enumerate(names) if name)
    reader = split_rows(header.body, header.separator)
    try:
        for row in reader:
            if _is_empty(row) or row[0].startswith("#") or row in header.above:
                continue
            line = header.body_line + reader.line_num
            beyond_names = row[len(names) :]
            if len(row) < width or not _is_empty(beyond_names):
                remedy = "Correct or remove the line."
                if len(row) < width and reader.line_num > header.body.count("\n"):
                    remedy = "The file seems to be cut short. Copy or download it again, or remove the line."
                raise InputError(
                    f"{header.file}, line {line}: {len(row)} values stand under {width} column names. {remedy}"
                )
            yield line, row
    except csv.Error as error:
        line = header.body_line + reader.line_num
        raise InputError(f"{header.file}, line {line}: {error}. Look for a quote that is never closed.") from error


def _is_empty(cells: list[str]) -> bool:
    return not "".join(cells).strip()
