"""Chooses the times of a joined grid, and brings each source's variables to them."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import xarray as xr

from data_catalog import resample
from data_catalog.align.precedence import weather_count
from data_catalog.conventions import WEATHER
from data_catalog.parts import name_of, names_starting_with
from data_catalog.resample import Axis
from sebs_core import timestep
from sebs_core.errors import InputError

Downscale = Literal["linear", "stations"]
"""How coarse weather is brought to finer times: linearly, or by relations that are fitted at the towers."""


class Target(NamedTuple):
    """The times that a source is brought to, with what helps in doing so."""

    axis: Axis
    cells: xr.Dataset | None
    """The positions of the cells, by which shortwave can follow the sun."""
    towers: Sequence[xr.Dataset] | None = None
    """The towers to fit relations at, or None to interpolate linearly."""


def common_times(sources: Sequence[xr.Dataset], assumptions: list[str]) -> Axis | None:
    """Return the times of the surface temperature, as far as every source of inputs covers them.

    It is None if no source has times. If the record has to be cut, that is added to `assumptions`.
    """
    timed = [source for source in sources if "time" in source.dims]
    if not timed:
        return None
    with_temperature = [source for source in timed if names_starting_with(source, "surface_temperature")]
    leader = (with_temperature or timed)[0]

    axis = Axis.of(leader)
    for source in timed:
        is_covered = _covered_steps(source, axis, name_of(leader))
        is_reference_alone = names_starting_with(source, "reference_") == list(source)
        if not is_reference_alone:
            axis = axis._replace(times=axis.times[is_covered])
    if len(axis.times) < leader.sizes["time"]:
        assumptions.append(f"The record is cut to the period that all sources cover, {_period(axis)}.")
    return axis


def steps_near(source: xr.Dataset, axis: Axis) -> xr.Dataset:
    """Return just the steps of a source that can matter to the times of an axis."""
    own = Axis.of(source)
    if own.step == axis.step and axis.times.isin(own.times).all():
        if len(own.times) == len(axis.times):
            return source
        return source.isel(time=own.times.get_indexer(axis.times))
    reach = own.step + axis.step
    first, after = own.times.searchsorted([axis.times[0] - reach, axis.times[-1] + reach])
    return source.isel(time=slice(max(first - 1, 0), after + 1))


def on_times(
    fields: dict[str, xr.Variable], source: xr.Dataset, target: Target
) -> tuple[dict[str, xr.Variable], list[str]]:
    """Bring a source's fields to the target's times. Return them, and the methods that were used, in words."""
    moved = dict(fields)
    methods = []
    for name, field in fields.items():
        if "time" in field.dims:
            moved[name], method = _field_on_times(name, field, source, target)
            if method and method not in methods:
                methods.append(method)
    return moved, methods


def at_overpasses(source: xr.Dataset, overpasses: Axis) -> xr.Dataset:
    """Return a source on its own cells, at the times of a scene."""
    if "time" not in source.dims:
        return source
    own = Axis.of(source)
    if weather_count(source) and own.step >= timestep.DAY:
        step = timestep.describe(own.step)
        raise InputError(f"{name_of(source)} is {step}. A scene needs weather that resolves the day.")
    starts, ends = own.bounds()
    hours = overpasses.hours[:, np.newaxis]
    if not ((hours >= starts) & (hours <= ends)).any():
        raise InputError(
            f"{name_of(source)} ({_period(own)}) has nothing at the overpass ({_period(overpasses)}). "
            "Give the files of that day."
        )

    source = steps_near(source, overpasses)
    fields = {str(name): array.variable for name, array in source.items()}
    fields, _ = on_times(fields, source, Target(overpasses, cells=source))
    return xr.Dataset(fields, source.drop_dims("time").coords, source.attrs).assign_coords(time=overpasses.times)


def _covered_steps(source: xr.Dataset, axis: Axis, leader: str) -> np.ndarray:
    """Say which times of the axis lie within a source's record, and refuse a source that cannot serve them."""
    own = Axis.of(source)
    if weather_count(source) and own.step >= timestep.DAY > axis.step:
        raise InputError(
            f"{name_of(source)} is {timestep.describe(own.step)}, too coarse for the surface temperature of "
            f"{leader}. Give weather that resolves the day."
        )
    starts, ends = own.bounds()
    is_covered = (axis.hours >= starts[0]) & (axis.hours <= ends[-1])
    if not is_covered.any():
        raise InputError(
            f"{name_of(source)} ({_period(own)}) and {leader} ({_period(axis)}) share no time. "
            "Give files of the same period."
        )
    return is_covered


def _field_on_times(name: str, field: xr.Variable, source: xr.Dataset, target: Target) -> tuple[xr.Variable, str]:
    old, new = Axis.of(source), target.axis
    if name == "ndvi" and old.step < new.step == timestep.MONTH:
        return resample.greatest(field, resample.overlaps(old, new)), "NDVI is each month's maximum"
    if old.step < new.step:
        return resample.mean_over(field, old, new), "averaged in time (70% coverage)"
    if name not in WEATHER:
        method = "" if weather_count(source) else "held over each of its steps"
        return resample.mean_over(field, old, new), method
    if name == "shortwave_down" and target.cells is not None and old.step < timestep.DAY:
        latitude = target.cells["lat"].variable.to_base_variable()
        longitude = target.cells["lon"].variable.to_base_variable()
        return resample.following_the_sun(field, old, new, latitude, longitude), "shortwave follows the sun"
    return _weather_on_finer_times(name, field, old, target)


def _weather_on_finer_times(name: str, field: xr.Variable, old: Axis, target: Target) -> tuple[xr.Variable, str]:
    if target.towers is None:
        return resample.interpolated_to(field, old, target.axis), "linear in time"
    measured = [tower[name].to_series() for tower in target.towers if name in tower and tower[name].ndim]
    fitted = resample.interpolated_like_stations(field, old, target.axis, measured) if measured else None
    if fitted is None:
        return resample.interpolated_to(field, old, target.axis), f"{name} is linear in time, for want of tower data"
    return fitted, "brought to its times by relations fitted at the towers"


def _period(axis: Axis) -> str:
    form = "%Y-%m" if axis.step == timestep.MONTH else "%Y-%m-%d"
    return f"{axis.times[0]:{form}} to {axis.times[-1]:{form}}"
