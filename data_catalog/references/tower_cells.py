"""A model's own cell at each tower, for the tower's own period. That is far less to download than a box around them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import pandas as pd
import xarray as xr

from data_catalog import align, catalog, derive
from data_catalog.catalog import ERA5, GLDAS, Size, Transfer
from data_catalog.conventions import Settings
from data_catalog.grid_steps import check_grid
from data_catalog.parts import Part, name_of
from data_catalog.references.tower_days import SAMPLE_DAYS, TowerHours, hours_at
from data_catalog.references.wanted_hours import days_assumption
from data_catalog.request import Options
from data_catalog.sources import Sources, is_simulated
from sebs_core.assumptions import warning, with_assumptions
from sebs_core.errors import InputError

_Places = Sequence[tuple[float, float]]
_HoursOfEach = Sequence[pd.DatetimeIndex]


class _Model(NamedTuple):
    """A model that can be downloaded at single places."""

    title: str
    first_day: date
    last_day: Callable[[], date]
    size: Callable[[_Places, _HoursOfEach], Size]
    read: Callable[[_Places, _HoursOfEach, Transfer], Sequence[Part | None]]


_MODELS = {
    name: _Model(title, source.FIRST_DAY, source.last_day, source.points_size, source.read_points)
    for name, title, source in ((ERA5, "ERA5", catalog.era5_mirror), (GLDAS, "GLDAS", catalog.gldas_points))
}
MODELS: Mapping[str, str] = {name: model.title for name, model in _MODELS.items()}
"""The title of each model that can be brought to towers, by the name that opens it."""


class _Order(NamedTuple):
    """What is asked of a model. Towers that have no time in common with it are left out."""

    names: list[str]
    places: list[tuple[float, float]]
    chosen: list[TowerHours]

    @property
    def hours_of_each(self) -> list[pd.DatetimeIndex]:
        return [each.hours for each in self.chosen]


def reference_size(model: str, towers: Sequence[xr.Dataset], options: Options) -> Size:
    """Return what bringing a model to some towers would download. It uses no network.

    Raises
    ------
    InputError
        If the model cannot be brought: the towers are simulated, or all lie outside its years.
    """
    order = _order(model, towers, options)
    return _MODELS[model].size(order.places, order.hours_of_each)


def with_cells(sources: Sources, model: str, options: Options, settings: Settings, transfer: Transfer) -> Sources:
    """Add a model's cell at each tower. What the cache lacks is downloaded first."""
    title = MODELS[model]
    order = _order(model, sources.towers, options)
    parts = _MODELS[model].read(order.places, order.hours_of_each, transfer)

    cells = {}
    provenance = dict(sources.provenance)
    findings = list(sources.findings)
    for name, chosen, part in zip(order.names, order.chosen, parts, strict=True):
        if part is None:
            continue
        part = part.with_data(part.data.drop_vars("station", errors="ignore").compute())
        part, found = check_grid(part, settings)
        findings += found
        provenance[part.name] = part.provenance
        cells[name] = _finished(part, name, _sample_sentence(title, chosen, options), options, settings)
    if not cells:
        raise InputError(f"{title} has no land near {', '.join(order.names)}. Check the latitude and longitude.")

    towers = []
    for tower in sources.towers:
        if name_of(tower) not in cells:
            reason = "It has no land nearby." if name_of(tower) in order.names else _no_common_time(model, [tower])
            tower = with_assumptions(tower, warning(f"{title} was not brought to {name_of(tower)}. {reason}"))
        towers.append(tower)
    return replace(sources, towers=tuple(towers), cells=cells, provenance=provenance, findings=tuple(findings))


def check_are_real(model: str, datasets: Sequence[xr.Dataset]) -> None:
    """Refuse to join a model with simulated data."""
    for data in datasets:
        if is_simulated(data):
            raise InputError(
                f"{name_of(data)} is simulated, so it is never joined with the real {MODELS[model]}. Use real data."
            )


def _order(model: str, towers: Sequence[xr.Dataset], options: Options) -> _Order:
    check_are_real(model, towers)
    order = _Order([], [], [])
    for tower in towers:
        chosen = hours_at(tower, _MODELS[model].first_day, _MODELS[model].last_day(), options)
        if len(chosen.hours):
            order.names.append(name_of(tower))
            order.places.append((float(tower["lat"]), float(tower["lon"])))
            order.chosen.append(chosen)
    if towers and not order.names:
        remedy = "Choose another model, or other dates."
        raise InputError(f"{MODELS[model]} cannot be brought to the towers. {_no_common_time(model, towers)} {remedy}")
    return order


def _no_common_time(model: str, towers: Sequence[xr.Dataset]) -> str:
    periods = []
    for tower in towers:
        times = tower.indexes["time"]
        periods.append(f"{name_of(tower)} from {times[0]:%Y-%m-%d} to {times[-1]:%Y-%m-%d}")
    years = f"from {_MODELS[model].first_day} to {_MODELS[model].last_day()} at the latest"
    return f"It runs {years}, and {', '.join(periods)}, so they share none of the days that are asked for."


def _sample_sentence(title: str, chosen: TowerHours, options: Options) -> str:
    """Say that a cell does not have every day, if that is so."""
    if options.days is not None:
        return days_assumption(title, options)
    if not chosen.is_sample:
        return ""
    return (
        f"Where a tower's record is longer than {SAMPLE_DAYS} days, {title} was fetched for a sample of up to "
        f"{SAMPLE_DAYS} local days, evenly spread over those with measurements. To get every day, give a start and an "
        "end (--start and --end)."
    )


def _finished(part: Part, tower_name: str, sample: str, options: Options, settings: Settings) -> xr.Dataset:
    """Derive a cell's inputs as those of a grid are derived, and record what stands in for what."""
    stand_in = align.stand_in_note(part.data)
    part = part.with_data(derive.derive_inputs(part.data, settings, part.traits))
    if options.monthly:
        part = align.to_months(part)
    cell = derive.with_daily_course(part.finished()).assign_attrs(stand_in=stand_in, sample=sample)
    assumptions = [sample] if sample else []
    if stand_in:
        assumptions.append(f"At {tower_name}: {stand_in}")
    return with_assumptions(cell, *assumptions)
