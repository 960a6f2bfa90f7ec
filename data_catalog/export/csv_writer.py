"""Writes results as CSV, with a row for each time and place.

The columns are `time` in UTC, then whatever else places the row, then the results in SI units. Simulated results have a
column `origin` that says so. A file ends with a column `about`, whose first cell holds the attributes as JSON. There
they travel with the numbers, and no program that reads tables trips on them.
"""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog.export.provenance import is_simulated
from data_catalog.export.streaming import Region, layout_variable
from data_catalog.export.writer_protocol import TIME_FORMAT, WritePiece
from sebs_core.errors import InputError

MAX_ROWS = 20_000_000
_FORMULA_STARTS = ("=", "+", "-", "@")


def check_row_count(results: xr.Dataset) -> None:
    """Refuse results that would make more than `MAX_ROWS` rows."""
    row_count = layout_variable(results).size
    if row_count > MAX_ROWS:
        raise InputError(
            f"{results.attrs.get('source')} makes {row_count:,} rows, over the limit of {MAX_ROWS:,}. "
            "Narrow it with --start, --end or --bbox, or save with -o OUT.nc or -o OUT.zarr."
        )


@contextlib.contextmanager
def write_csv(results: xr.Dataset, path: Path) -> Iterator[WritePiece]:
    """Open a CSV file for the results, as `Writer` describes."""
    with path.open("w", encoding="utf-8", newline="") as file:
        yield CsvTable(results, file, with_about=True).write_piece


class CsvTable:
    """A table of `results` that grows in an open text `file`. It has the column `about` only if `with_about` is set."""

    def __init__(self, results: xr.Dataset, file: TextIO, *, with_about: bool) -> None:
        self._results = results
        self._file = file
        self._with_about = with_about
        self._dims = _dims_with_time_first(results)
        self._place_columns = self._dims + _positions_of_projected_cells(results)
        self._is_empty = True

    def write_piece(self, region: Region, piece: xr.Dataset) -> None:
        """Add the rows of one piece. The first piece brings the header."""
        rows = self._rows_of(region, piece)
        if is_simulated(self._results):
            rows["origin"] = "simulated"
        if self._with_about:
            cells = [""] * len(rows)
            if self._is_empty:
                cells[0] = self._about()
            rows["about"] = cells
        rows.to_csv(self._file, header=self._is_empty, index=False, date_format=TIME_FORMAT, lineterminator="\n")
        self._is_empty = False

    def _rows_of(self, region: Region, piece: xr.Dataset) -> pd.DataFrame:
        for dim in self._dims:
            if dim not in piece.coords:  # its cells are numbered within the whole, and not within the piece
                span = region[dim]
                piece = piece.assign_coords({dim: np.arange(span.start, span.stop)})

        columns = [*self._place_columns, *piece]
        rows = _as_table(piece, self._dims)[columns]
        for column in rows:
            if pd.api.types.is_string_dtype(rows[column]):
                rows[column] = rows[column].astype(str).map(_escape_formula)
        return rows

    def _about(self) -> str:
        """Put into JSON all that the rows do not say, and that is needed to open the file as a Dataset again."""
        results = self._results
        about = {"sebs_format": results.attrs["sebs_format"]}  # first, where the reader looks for it
        about |= results.attrs
        about["dims"] = self._dims
        about["coordinates"] = self._coordinates_without_a_column()
        about["units"] = {name: array.attrs["units"] for name, array in results.items() if "units" in array.attrs}
        return json.dumps(about, default=lambda value: np.asarray(value).tolist())

    def _coordinates_without_a_column(self) -> dict[str, dict[str, object]]:
        """Describe the small coordinates that the rows leave out, such as each station's latitude."""
        described: dict[str, dict[str, object]] = {}
        for name, coordinate in self._results.coords.items():
            is_time = coordinate.dtype.kind == "M"
            if name in self._place_columns or coordinate.ndim > 1 or is_time:
                continue
            described[str(name)] = {
                "dims": coordinate.dims,
                "data": coordinate.values.tolist(),
                "attrs": coordinate.attrs,
            }
        return described


def _as_table(piece: xr.Dataset, dims: list[str]) -> pd.DataFrame:
    """Return a row for each cell, with a column for each dimension. A piece without dimensions is one row."""
    if not dims:
        return piece.expand_dims("row").to_dataframe()
    return piece.to_dataframe(dims).reset_index()


def _dims_with_time_first(results: xr.Dataset) -> list[str]:
    dims = [str(dim) for dim in layout_variable(results).dims]
    if "time" in dims:
        dims.remove("time")
        dims.insert(0, "time")
    return dims


def _positions_of_projected_cells(results: xr.Dataset) -> list[str]:
    """Name `lat` and `lon` if they vary along both axes of the grid, and so need columns beside `y` and `x`."""
    return [name for name in ("lat", "lon") if name in results.coords and results[name].ndim == 2]


def _escape_formula(text: str) -> str:
    """Put an apostrophe before text that starts like a formula, which a spreadsheet would otherwise run."""
    if text.lstrip().startswith(_FORMULA_STARTS):
        return f"'{text}"
    return text
