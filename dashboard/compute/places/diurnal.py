"""The cycles of one place: the paper's Figure 5, every hour of every day, and the course of the seasons."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dashboard.compute.inputs.loaded_data import LoadedData, Place, clock_of
from dashboard.compute.inputs.selection import Clock, Scenario, UnavailableError
from dashboard.compute.places.bands import bands
from dashboard.compute.places.records import ROLE_PREFIXES, Record, clear_hours, matched, solved_record
from data_catalog.sources import Inputs
from sebs_core import analysis, timestep
from sebs_core.variables import BALANCE

CHARTS = {"cycles": "Monthly mean days", "heatmap": "Hour by day", "course": "Seasonal course"}
_COLOUR_PERCENTILES = (0.5, 99.7)


@dataclass(frozen=True)
class DiurnalRequest:
    """Asks for one of the three charts of a place's cycles."""

    loaded: LoadedData
    place: Place
    inputs: Inputs
    scenario: Scenario
    clock: str = "standard"
    chart: str = "cycles"
    flux: str = "sensible_heat"
    """The flux that the heat map shows."""
    bands: bool = False
    clear_only: bool = False
    pinned: Scenario | None = None


@dataclass(frozen=True, eq=False)
class Diurnal:
    """The table behind one of the three charts."""

    request: DiurnalRequest
    place: str
    clock: Clock
    table: pd.DataFrame
    """By month and hour, by day and hour, or by month, as the chart needs.

    A column is a flux, with a prefix such as `observed_`, `pinned_` or `all_sky_` unless it is the chosen scenario's.
    """
    has_observations: bool
    colour_limits: tuple[float, float] = (0, 1)
    band_holds_observation: dict[str, float] | None = None
    """None unless the table has bands."""
    band_was_fitted_here: bool = False
    """Whether the place is one of the towers at which the scheme's own error was estimated."""


def diurnal(request: DiurnalRequest) -> Iterator[Diurnal]:
    """Yield the chart's table. If bands are asked for, yield it again with them, as they take much longer."""
    record = solved_record(request.loaded, request.place, request.inputs, request.scenario)
    _check_has_cycle(record, request.chart)
    clock = clock_of(record.series, request.clock)
    rows = matched(record.local(clock))
    has_observations = len(rows.columns) > len(BALANCE)
    pinned = _pinned_rows(request, clock, rows)
    result = Diurnal(request, record.title, clock, pd.DataFrame(), has_observations)

    if request.chart == "heatmap":
        table = _hours_by_day(record.local(clock).join(pinned), record.step, request.flux)
        yield replace(result, table=table, colour_limits=_colour_limits(request, table))
    elif request.chart == "course":
        reference = record.local(clock).filter(like="reference_")
        if request.loaded.sample_note and request.inputs == "tower":
            reference = reference[[]]  # The mean of a few days cannot be set beside that of a whole month.
        yield replace(result, table=_seasonal_course(rows.join([pinned, reference]), record.step))
    else:
        dashed = pinned
        if request.clear_only:
            dashed = rows[list(BALANCE)].add_prefix("all_sky_")
            rows = rows.where(pd.Series(clear_hours(record), rows.index), axis=0)
        table = analysis.monthly_cycles(rows.join(dashed), record.step)
        yield replace(result, table=table)
        if request.bands:
            found = bands(record, rows, request.scenario)
            result = replace(result, band_was_fitted_here=_is_tower_of_the_fit(request, record))
            yield replace(result, table=table.join(found.edges), band_holds_observation=found.holds_observation)


def _is_tower_of_the_fit(request: DiurnalRequest, record: Record) -> bool:
    """Tell the towers by their position, as each goes by several names. A simulated one only borrows a position."""
    series = record.series
    is_real_tower = isinstance(request.place, str) and not request.loaded.sources.simulated
    if not is_real_tower or "lat" not in series.variables or "lon" not in series.variables:
        return False
    return analysis.was_estimated_at(float(series["lat"]), float(series["lon"]))


def _check_has_cycle(record: Record, chart: str) -> None:
    if record.step >= timestep.DAY and chart != "course":
        raise UnavailableError(
            f"The inputs here are {timestep.describe(record.step)}, so they have no diurnal cycle.", "course"
        )
    if len(record.rows) == 1:
        raise UnavailableError("These data are of one moment, so they have no cycle.", "plateau")


def _pinned_rows(request: DiurnalRequest, clock: Clock, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the pinned scenario's fluxes on the steps that `rows` has. There are no columns if nothing is pinned."""
    if request.pinned is None:
        return rows[[]]
    pinned = solved_record(request.loaded, request.place, request.inputs, request.pinned).local(clock)
    fluxes = list(BALANCE)
    return pinned[fluxes].where(rows[fluxes].notna()).add_prefix("pinned_")


def _hours_by_day(rows: pd.DataFrame, step: pd.Timedelta, flux: str) -> pd.DataFrame:
    names = [ROLE_PREFIXES[role] + flux for role in ("sebs", "observed", "pinned")]
    columns = {
        name: analysis.hour_by_day(rows[name], step).unstack()
        for name in names
        if name == flux or (name in rows and rows[name].notna().any())
    }
    return pd.DataFrame(columns).rename_axis(["day", "hour"])


def _colour_limits(request: DiurnalRequest, table: pd.DataFrame) -> tuple[float, float]:
    """Take the limits from the tower, or else from the default scenario, so that no slider moves them."""
    steady = table.get(f"observed_{request.flux}")
    if steady is None:
        steady = solved_record(request.loaded, request.place, request.inputs, Scenario()).rows[request.flux]
    low, high = np.nanpercentile(steady, _COLOUR_PERCENTILES)
    return float(low), float(max(high, low + 1))


def _seasonal_course(rows: pd.DataFrame, step: pd.Timedelta) -> pd.DataFrame:
    course = analysis.seasonal_course(rows, step)
    if course[list(BALANCE)].isna().all(axis=None):
        raise UnavailableError("No month here has values at every hour of the day, so there are no monthly means.")
    names = [prefix + flux for flux in BALANCE for prefix in ROLE_PREFIXES.values()]
    return course.reindex(columns=names).astype(float).dropna(axis=1, how="all")
