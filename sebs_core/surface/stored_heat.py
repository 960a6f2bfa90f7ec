"""Chooses how a cell's ground and canopy store heat, in the schemes that give the ground its own clock."""

import numpy as np

from sebs_core import physics
from sebs_core.arithmetic import Real
from sebs_core.course import has_course
from sebs_core.physics import Cell
from sebs_core.schemes import Scheme
from sebs_core.surface.properties import Given, fixed_ground_ratio, ground_shade
from sebs_core.variables import DARK

_NONE = np.float32(0)


def with_stored_heat(cell: Cell, given: Given, scheme: Scheme, stations: bool = False) -> Cell:
    """Return the cell with the ground heat and the canopy's storage that the scheme asks for.

    Parameters
    ----------
    cell : Cell
        A cell whose surface is complete.
    given : mapping
        The inputs that the cell was made from, with any of `COURSE` and `solar_hour`.
    scheme : Scheme
        The modelling choices.
    stations : bool
        Whether the cells are stations, as in `complete_surface`.
    """
    with np.errstate(all="ignore"):  # Inputs in a wrong unit get a flag, and need no warning.
        if scheme.ground_clock:
            ratio, offset = _ground_terms(cell, given, scheme)
            fixed_ratio = fixed_ground_ratio(given, scheme, stations)
            ratio = _chosen(np.isnan(fixed_ratio), ratio, fixed_ratio)
            offset = _chosen(np.isnan(fixed_ratio), offset, _NONE)
            cell = cell._replace(ground_heat_ratio=ratio, ground_heat_offset=offset)
        if scheme.canopy_storage and "surface_warming" in given:
            storage = physics.canopy_storage(cell.canopy_height, given["surface_warming"], scheme.canopy_capacity)
            cell = cell._replace(canopy_storage=_chosen(np.isfinite(storage), storage, _NONE))
    return cell


def _ground_terms(cell: Cell, given: Given, scheme: Scheme) -> tuple[Real, Real]:
    """Return G0/Rn and the further ground heat in W/m2. A cell with a course has only the second."""
    shade = ground_shade(cell.leaf_area_index, cell.canopy_height, scheme)
    offset: Real = np.float32(np.nan)
    if has_course(given):
        sunlight = given["shortwave_departure"]
        warmth = given["surface_temperature_departure"]
        warming = given["surface_warming"]
        offset = physics.ground_heat_of_course(shade, cell.albedo, sunlight, warmth, warming, *scheme.ground_response)
    follows_course = np.isfinite(offset)
    if follows_course.all():
        return _NONE, offset

    ratio = physics.UNSHADED_RATIO * shade
    if "solar_hour" in given:
        by_day = physics.phase_shifted_ratio(ratio, given["solar_hour"])
        ratio = np.where(cell.shortwave_down > DARK, by_day, ratio)
    return _chosen(follows_course, _NONE, ratio), _chosen(follows_course, offset, _NONE)


def _chosen(condition: Real, if_true: Real, if_false: Real) -> Real:
    """Choose as `numpy.where` does, but make no new array if the choice is the same in every cell."""
    if np.all(condition):
        return if_true
    if not np.any(condition):
        return if_false
    return np.where(condition, if_true, if_false)
