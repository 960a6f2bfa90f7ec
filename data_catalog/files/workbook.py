"""Excel workbooks, as rows of text."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from data_catalog.files import archives
from data_catalog.files.table_header import HEADER_LINES
from sebs_core.assumptions import warning
from sebs_core.errors import InputError

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

MAX_CELLS = 30_000_000
"""A sheet is read whole, so its size is limited."""
_FEWEST_NAMES_OF_DATA = 3
"""A sheet with this many known names in a row holds data, and not just notes about them."""

_FORMULA_WITHOUT_VALUE = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_SAMPLE_BYTES = 2**22
"""Formulas without values are looked for in this much of each sheet."""

Sheet = list[list[str]]
"""The text of each cell, row by row."""


class _Merit(NamedTuple):
    """How much a row looks like the names of a table. Known names count first."""

    known_names: int
    cells: int


def read_sheets(path: Path, rows: int | None = None, only: int | None = None) -> list[Sheet]:
    """Read the sheets of a workbook as text. A formula gives the value that was last saved with it.

    Parameters
    ----------
    path
        An .xlsx or .xlsm file.
    rows
        How many rows to read from the top of each sheet. By default, all are read.
    only
        The one sheet to read, counted from 0. By default, all are read.
    """
    import openpyxl

    archives.check_unpacked_size(path, archives.MAX_BYTES)
    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            worksheets = book.worksheets if only is None else [book.worksheets[only]]
            sheets = []
            for worksheet in worksheets:
                top_rows = itertools.islice(_text_rows(worksheet, path.name), rows)
                sheets.append(list(top_rows))
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many kinds.
        raise InputError(f"{path.name} cannot be opened as a workbook ({error}). Save it again as .xlsx.") from error


def _text_rows(worksheet: "ReadOnlyWorksheet", file: str) -> Iterator[list[str]]:
    worksheet.reset_dimensions()  # Some programs state them wrongly.
    cells_read = 0
    in_percent: set[int] = set()
    for row in worksheet.iter_rows():
        cells_read += len(row) + 1  # An empty row counts too.
        if cells_read > MAX_CELLS:
            raise InputError(f"{file} is over the limit of {MAX_CELLS:,} cells. Save it as CSV.")
        texts = []
        for position, cell in enumerate(row):
            if isinstance(cell.value, str) and "%" in cell.value:
                in_percent.add(position)
            texts.append(_cell_text(_as_shown(cell) if position in in_percent else cell.value))
        yield texts


def _as_shown(cell: "ReadOnlyCell") -> object:
    """Return a value under a heading in percent. A cell that shows 60% holds 0.6."""
    if isinstance(cell.value, int | float) and re.search(r'(?<!["\\])%', cell.number_format):
        return round(cell.value * 100, 10)
    return cell.value


def formula_notes(path: Path) -> list[str]:
    """Warn of formulas that were saved without their values, as programs other than spreadsheets save them."""
    if path.suffix.lower() not in archives.WORKBOOK_SUFFIXES:
        return []
    with zipfile.ZipFile(path) as book:
        for name in book.namelist():
            if not name.startswith("xl/worksheets/"):
                continue
            with book.open(name) as sheet:
                if _FORMULA_WITHOUT_VALUE.search(sheet.read(_SAMPLE_BYTES)):
                    remedy = "Open it in a spreadsheet, and save it again."
                    return [warning(f"{path.name} has formulas without values, which count as missing. {remedy}")]
    return []


def _cell_text(value: object) -> str:
    """Write a cell on one line, with single spaces."""
    if value is None:
        return ""
    return " ".join(str(value).split())


def best_sheet(path: Path, known: Callable[[str], bool]) -> str:
    """Return the sheet that holds a workbook's data, as tab-separated text.

    Parameters
    ----------
    path
        An .xlsx or .xlsm file.
    known
        Says whether a cell is the name of a column that the caller understands. The sheet with the most such names in
        one row is chosen.

    Raises
    ------
    InputError
        If several sheets hold data equally well, since reading one of them would lose the others unnoticed.
    """
    merits = [_best_merit(sheet, known) for sheet in read_sheets(path, rows=HEADER_LINES)]
    best = max(merits)
    if merits.count(best) > 1 and best.known_names >= _FEWEST_NAMES_OF_DATA:
        raise InputError(f"{path.name} has several sheets of data. Put all the rows on one, or save each as a file.")
    (sheet,) = read_sheets(path, only=merits.index(best))
    return _tab_separated(sheet)


def _best_merit(sheet: Sheet, known: Callable[[str], bool]) -> _Merit:
    merits = [_Merit(known_names=sum(map(known, row)), cells=len(row)) for row in sheet]
    return max(merits, default=_Merit(0, 0))


def _tab_separated(sheet: Sheet) -> str:
    """Write the rows as text, each padded to the width of the widest."""
    width = max(map(len, sheet), default=0)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in sheet:
        padding = [""] * (width - len(row))
        writer.writerow(row + padding)
    return text.getvalue()
