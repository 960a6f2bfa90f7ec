"""The exports of the results at towers and single cells."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd
import xarray as xr

from dashboard.compute.inputs.loaded_data import LoadedData, Place
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places import scorecard
from dashboard.compute.places.cell_day import CellDay
from dashboard.compute.places.cell_trace import INPUTS, PLACE, CellTrace
from dashboard.compute.places.diurnal import CHARTS, Diurnal
from dashboard.compute.places.forcing import ForcingErrors
from dashboard.compute.places.input_effects import Responses, Sensitivities
from dashboard.compute.places.records import ROLE_PREFIXES
from dashboard.compute.places.station_scores import StationScores
from dashboard.sharing.labelling import Export, file_name, table_export, with_labels
from data_catalog import align
from data_catalog.conventions import COORDINATES, labelled_variables
from data_catalog.export import labelled_for_saving
from data_catalog.parts import names_starting_with
from data_catalog.sources import Inputs
from sebs_core.variables import VARIABLES

_ALL_TOWERS = "All towers"


def of_cell_day(day: CellDay) -> list[Export]:
    """Export the whole record of the cell that is marked on the map."""
    request = day.request
    return [_record(request.loaded, request.place, "grid", request.scenario)]


def _record(loaded: LoadedData, place: Place, inputs: Inputs, scenario: Scenario) -> Export:
    """Export every result at every step, beside what the tower observed."""

    def numbers() -> xr.Dataset:
        series = loaded.series(place, inputs, scenario.scheme)
        fluxes = series if "sensible_heat" in series else scenario.solve(series)
        fluxes = fluxes.assign(series[names_starting_with(series, "reference_", *align.OBSERVED)].data_vars)
        if isinstance(place, str):
            fluxes = fluxes.expand_dims("station", -1)
        return with_labels(fluxes, loaded, scenario, "SEBS fluxes")

    return Export("Fluxes at every step", file_name(loaded, place if isinstance(place, str) else "cell"), numbers)


def of_diurnal(result: Diurnal) -> list[Export]:
    """Export the chart's own table, and the record that it was made from."""
    request = result.request

    def rows() -> pd.DataFrame:
        if request.chart != "heatmap":
            return result.table
        days = result.table.index.levels[0].strftime("%Y%m%d").astype("int32")
        return result.table.set_axis(result.table.index.set_levels(days, level="day"))

    comment = f"At {result.place}, in {result.clock.name}."
    chart = table_export(CHARTS[request.chart], request.loaded, request.scenario, rows, comment, result.place)
    record = _record(request.loaded, request.place, request.inputs, request.scenario)
    if request.chart == "cycles":
        record = replace(record, plot=f'diurnal_cycle({{data}}, by_month=True, clock="{request.clock}")')
    return [replace(chart, headline=request.flux), record]


def of_station_scores(scored: StationScores) -> list[Export]:
    """Export the scores of each tower and of all together, and the samples behind them."""
    request = scored.request
    comparison = scored.comparison
    comment = " ".join([f"On matched {comparison.samples}, in W m-2. Bias is model minus tower.", *comparison.notes])
    scores = table_export("Scores", request.loaded, request.scenario, partial(_score_rows, scored), comment)
    flux = "sensible_heat" if "sensible_heat" in comparison.pairs else next(iter(comparison.pairs))
    scores = replace(scores, headline="rmse", headline_labels={"station": _ALL_TOWERS, "flux": flux, "model": "SEBS"})

    plotted = flux if flux in scored.by_month else next(iter(scored.by_month))
    plot = f'station_scatter({{data}}, {{data}}, "{plotted}")'
    samples = Export("Matched samples", file_name(request.loaded, "samples"), partial(_samples, scored), plot=plot)
    return [scores, samples]


def _score_rows(scored: StationScores) -> pd.DataFrame:
    """Return the scores by station, flux and model, with all the towers together as one more station."""
    comparison = scored.comparison
    scores = {
        (station or _ALL_TOWERS, flux, title): comparison.scores(flux, model, station)
        for flux, pairs in comparison.pairs.items()
        for model, title in comparison.models.items()
        for station in (None, *pairs["station"].unique())
    }
    index = pd.MultiIndex.from_tuples(scores, names=["station", "flux", "model"])
    return pd.DataFrame(scores.values(), index).astype(float)


def _samples(scored: StationScores) -> xr.Dataset:
    """Return the matched samples by time and station, under the names that `open_dataset` reads back."""
    loaded = scored.request.loaded
    comparison = scored.comparison
    columns = {
        ROLE_PREFIXES[role] + flux: pairs.set_index("station", append=True)[role]
        for flux, pairs in comparison.pairs.items()
        for role in (*comparison.models, "observed")
    }
    data = pd.DataFrame(columns).rename_axis(["time", "station"]).to_xarray()
    towers = [loaded.towers[name] for name in data["station"].values]
    for name in ("lat", "lon", "utc_offset"):
        data.coords[name] = "station", [float(tower[name]) for tower in towers], COORDINATES[name]
    comment = " ".join([f"Matched {comparison.samples}.", *comparison.notes])
    return with_labels(data, loaded, scored.request.scenario, "SEBS beside the towers", comment)


def of_scorecard(card: scorecard.Scorecard) -> list[Export]:
    """Export the scores of every scheme at every tower."""
    request = card.request
    return [table_export("Scorecard", request.loaded, request.scenario, card.table.copy, scorecard.CAPTION)]


def of_sensitivities(found: Sensitivities) -> list[Export]:
    """Export Table 5."""
    export = _changes("Changes", found, found.changes.copy)
    labels: dict[str, str | int] = {"input": "air_temperature", "rmses": 1}
    return [replace(export, headline="sensible_heat_change", headline_labels=labels, plot="sensitivity_plot({data})")]


def of_responses(found: Responses) -> list[Export]:
    """Export the response curves."""
    return [_changes("Response curves", found.sensitivities, partial(pd.concat, found.curves))]


def _changes(title: str, found: Sensitivities, changes: Callable[[], pd.DataFrame]) -> Export:
    def rows() -> pd.DataFrame:
        return changes().rename_axis(["input", "rmses"]).add_suffix("_change")

    scenario = found.request.scenario
    comment = f"The change in the mean flux in W m-2 over {found.description}. One RMSE in SI units: {scenario.errors}."
    return table_export(title, found.request.loaded, scenario, rows, comment)


def of_cell_trace(found: CellTrace) -> list[Export]:
    """Export one cell's inputs as they were solved, and its fluxes. A cell that could not be solved has none."""
    request = found.request
    if not found.is_solved:
        return []
    name = file_name(request.loaded, "inside") if request.case == PLACE else f"sebs_{request.case}_simulated"
    return [Export("Inputs and fluxes", name, partial(_cell_numbers, found))]


def _cell_numbers(found: CellTrace) -> xr.Dataset:
    """Return a cell's fluxes and inputs as a labelled Dataset. A ready case is not credited to the data set."""
    request = found.request
    trace = found.trace
    values = trace.balance | {name: getattr(trace.fluxes, name) for name in ("friction_velocity", "kb_inverse")}
    values |= {name: getattr(trace.cell, name) for name in INPUTS}
    values |= trace.context
    data = xr.Dataset({name: ("cell", [float(value)]) for name, value in values.items()})
    comment = f"{found.title}, {found.moment}. The inputs are as solved, with every edit and perturbation."
    if request.case == PLACE:
        return with_labels(data, request.loaded, request.scenario, "One cell", comment)
    about = {"source": found.title, "simulated": "true", "scheme": request.scenario.scheme, "comment": comment}
    return labelled_for_saving(labelled_variables(data).assign_attrs(about), "One cell")


def of_forcing_errors(errors: ForcingErrors) -> list[Export]:
    """Export Table 3."""
    rows = pd.DataFrame(errors.scores.values(), pd.Index(errors.scores, name="input")).astype(float)
    units = ", ".join(f"{name} in {VARIABLES[name].units}" for name in errors.scores)
    comment = f"Grid minus tower: {units}."
    return [table_export("Errors in the forcing", errors.request.loaded, Scenario(), rows.copy, comment)]
