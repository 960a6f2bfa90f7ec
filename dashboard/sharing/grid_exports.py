"""The exports of the results that are maps."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.grids import means
from dashboard.compute.grids.flux_maps import FluxMap
from dashboard.compute.grids.monthly_trends import TrendMaps, TrendSeries
from dashboard.compute.grids.quartiles import Quartiles
from dashboard.compute.grids.terrain import FlatAndSloped
from dashboard.compute.grids.uncertainty import ESTIMATE_METHOD, Spread
from dashboard.compute.inputs import quantities
from dashboard.compute.inputs.selection import SEASON_TITLES
from dashboard.sharing.labelling import MAP_FORMATS, TABLE_FORMATS, Export, file_name, table_export, with_labels
from data_catalog import grids
from sebs_core import timestep
from sebs_core.variables import BALANCE, VARIABLES


def of_map(result: FluxMap) -> list[Export]:
    """Export a map, with the other terms that were averaged along with it."""
    request = result.request
    grid = request.loaded.need_grid()
    words = [request.variable, request.when.period, str(request.when.date)]
    if request.layer != "sebs":
        words.insert(1, request.layer)
    if not result.mean.exact:
        words.append("estimate")
    fits_a_geotiff = not request.by_hour and ("lat" in grid.dims or "crs" in grid.coords)
    suffixes = MAP_FORMATS if fits_a_geotiff else TABLE_FORMATS
    plot = f'flux_map({{data}}, "{_name_of_the_map(result)}")'
    return [Export("Map", file_name(request.loaded, *words), partial(_map_numbers, result), suffixes, plot=plot)]


def _name_of_the_map(result: FluxMap) -> str:
    """Return the name that the map's values have in a saved file."""
    name = result.request.variable
    layer = result.request.layer
    if result.is_difference:
        return f"{name}_{layer}"
    return f"reference_{name}" if layer == "reference" else name


def _map_numbers(result: FluxMap) -> xr.Dataset:
    """Return the map as a labelled Dataset in SI units."""
    request = result.request
    variable = result.variable
    loaded = request.loaded
    grid = loaded.need_grid()
    fields = {_name_of_the_map(result): result.values / np.float32(variable.scale)}
    attributes = {}
    if result.is_difference:
        other = loaded.reference if request.layer == "difference" else f"that of {request.baseline.title()}"
        attributes = {"long_name": f"{variable.title} less {other}", "units": variable.units}
    else:
        kept = (*BALANCE, quantities.STORAGE, *quantities.formula_of(request.variable).terms)
        fields |= {term: maps for term, maps in result.mean.sides[0].items() if term in kept}

    dims = "hour" if request.by_hour else "time", *grids.space_dims(grid)
    cells = grid.drop_vars([*grid, "time"]).isel(means.thinning(grid, result.task.stride)).drop_attrs(deep=False)
    data = cells.assign({name: (dims, maps, attributes) for name, maps in fields.items()})
    data = _with_its_times(data, result)
    data.attrs |= {"period": result.period, "utc_offset": grid.attrs.get("utc_offset", 0)}
    if request.layer == "reference":
        data.attrs["reference"] = loaded.reference
    return with_labels(data, loaded, request.scenario, variable.title, _map_comment(result))


def _map_comment(result: FluxMap) -> str:
    """Say how complete a saved map is."""
    mean = result.mean
    stride = result.request.loaded.stride
    remarks = [f"Cells have values for {mean.coverage:.0%} of the steps."]
    if not mean.exact:
        corrected = f", corrected by {mean.borrowed} under another perturbation" if mean.borrowed else ""
        remarks.insert(0, f"This is an estimate from {mean.sampled} of {mean.steps} steps{corrected}.")
    if stride > 1:
        remarks.append(f"One row and column in {stride} is kept. Use sebs run to save them all.")
    return " ".join(remarks)


def _with_its_times(data: xr.Dataset, result: FluxMap) -> xr.Dataset:
    """Add the hours of a panel, or else the middle and the length of the period that the map covers."""
    request = result.request
    if request.by_hour:
        return data.assign_coords(hour=[pd.Timedelta(f"{label}:00") / timestep.HOUR for label in result.hours])
    first, last = result.span
    is_a_month = request.when.period == "month" and not request.when.one_hour
    length = timestep.MONTH if is_a_month else last - first + request.loaded.step
    return data.assign_coords(time=[first + (last - first) / 2]).assign_attrs(time_step=timestep.encode(length))


def of_quartiles(quartiles: Quartiles) -> list[Export]:
    """Export the quartiles of a scene."""
    request = quartiles.request
    return [table_export("Quartiles", request.loaded, request.scenario, quartiles.table.copy, "In SI units.")]


def of_spread(found: Spread) -> list[Export]:
    """Export the maps of a flux's spread and of each input's share in it."""
    request = found.request
    title = f"Uncertainty of {VARIABLES[request.flux].title.lower()}"
    words = ["spread", request.flux]
    comment = found.period
    if not found.exact:
        words.append("estimate")
        comment = f"This is an estimate {ESTIMATE_METHOD}. {comment}"
    numbers = partial(with_labels, found.maps, request.loaded, request.scenario, title, comment)
    name = file_name(request.loaded, *words)
    return [Export("Spread and shares", name, numbers, plot='flux_map({data}, "spread")')]


def of_trend_maps(found: TrendMaps) -> list[Export]:
    """Export the maps of the mean, the trend and its significance."""
    request = found.request
    title = f"Trend in {VARIABLES[request.variable].title.lower()}"
    comment = f"{SEASON_TITLES[request.season]}, {found.years}."
    words = ["trend", request.variable, request.season]
    if not found.exact:
        words.append("estimate")
        comment = f"This is an estimate from one row and column in {found.stride}, untested for significance. {comment}"
    numbers = partial(with_labels, found.fields, request.loaded, request.scenario, title, comment)
    name = file_name(request.loaded, *words)
    return [Export("Trend maps", name, numbers, MAP_FORMATS, plot=f'flux_map({{data}}, "{request.field}")')]


def of_trend_series(series: TrendSeries) -> list[Export]:
    """Export the monthly means and anomalies of one place."""
    request = series.request
    comment = f"{request.variable} in {VARIABLES[request.variable].units} at {series.place}."
    rows = series.rows.copy
    return [table_export("Monthly series", request.loaded, request.scenario, rows, comment, request.variable)]


def of_terrain(pair: FlatAndSloped) -> list[Export]:
    """Export the maps of flat and of sloped ground."""
    request = pair.request
    title = f"{VARIABLES[request.variable].title} on flat and sloped ground"
    numbers = partial(with_labels, pair.maps, request.loaded, request.scenario, title, pair.method)
    name = file_name(request.loaded, "terrain", request.variable)
    return [Export("Both maps", name, numbers, MAP_FORMATS, plot='flux_map({data}, "sloped")')]
