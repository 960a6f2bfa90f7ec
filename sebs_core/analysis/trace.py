"""One cell solved in NumPy, with all that the solver finds on the way, for showing how SEBS works."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from sebs_core import physics
from sebs_core.arithmetic import Real
from sebs_core.course import has_course
from sebs_core.physics import Cell, Fluxes, Layer, Search, Terms
from sebs_core.schemes import Scheme
from sebs_core.variables import BALANCE, COURSE, DARK

GroundRule = Literal["cover", "shade", "hour", "fixed", "course", "none"]
"""The ways in which a cell can get its ground heat.

In the first four it is a share of net radiation: by the cover, by the canopy's shade, by that and the hour, or fixed as
on water. Otherwise it follows the course of the day, or there is none because the cell is a mean over whole days.
"""


class Ceiling(NamedTuple):
    """How the ceiling on latent heat acts on a cell. Fluxes are in W/m2."""

    soil_wetness: Real
    potential: Real  # LE of a wide, wet region
    highest: Real  # the ceiling itself
    coolness: Real
    before: Fluxes  # the balance within the limits of SEBS, before the ceiling acts


class Trace(NamedTuple):
    """The inputs of a cell, what each stage of the solver made of them, and the fluxes."""

    scheme: Scheme
    cell: Cell
    layer: Layer
    search: Search
    """The search for the stability, as it ended."""
    steps: list[Terms]
    """The terms of the balance at each step of that search, beginning with neutral air."""
    fluxes: Fluxes
    context: dict[str, float]
    """What is known of the cell's day: any of `COURSE`, and the `solar_hour`."""

    @property
    def terms(self) -> Terms:
        """The terms of the balance at the solution."""
        return self.steps[-1]

    @property
    def displacement(self) -> Real:
        """The displacement height, in m."""
        return self.cell.wind_height - self.layer.zu

    @property
    def z0h(self) -> Real:
        """The roughness length for heat, in m."""
        return physics.heat_roughness(self.layer.z0m, self.fluxes.kb_inverse)

    @property
    def balance(self) -> dict[str, float]:
        """The four fluxes by name, and the `canopy_storage` if the scheme has it, in W/m2."""
        terms = {name: float(getattr(self.fluxes, name)) for name in BALANCE}
        if self.scheme.canopy_storage:
            terms["canopy_storage"] = float(self.cell.canopy_storage)
        return terms

    @property
    def ground_rule(self) -> GroundRule:
        """The way in which the cell got its ground heat."""
        scheme = self.scheme
        fixed_ratios = [ratio for ratio in (scheme.water_ground_ratio, scheme.ice_ground_ratio) if ratio is not None]
        if np.isclose(self.cell.ground_heat_ratio, fixed_ratios).any():
            return "fixed"
        if not scheme.ground_clock:
            return "shade" if scheme.shaded_ground else "cover"
        if has_course(self.context):
            return "course" if any(self.context.values()) else "none"
        is_timed = "solar_hour" in self.context and self.cell.shortwave_down > DARK
        return "hour" if is_timed else "shade"

    @property
    def ceiling(self) -> Ceiling | None:
        """The terms of the ceiling on latent heat. It is None if the scheme has none, and on water and snow."""
        cell = self.cell
        if not self.scheme.ceiling or cell.green_cover == physics.NO_CEILING:
            return None
        terms = self.terms
        air = cell.air_temperature, cell.specific_humidity, cell.air_pressure
        forms = physics.forms_of(cell, self.scheme)._replace(ceiling=False)
        return Ceiling(
            soil_wetness=physics.soil_wetness(cell.surface_temperature, *air),
            potential=physics.potential_latent_heat(terms.available, *air),
            highest=physics.latent_ceiling(cell, terms.available),
            coolness=physics.coolness(terms.net, self.layer.excess),
            before=physics.close_balance(cell, self.layer, self.search, terms, forms, physics.rules_of(self.scheme)),
        )


def trace_solution(cell: Cell, scheme: Scheme, given: Mapping[str, Real] | None = None) -> Trace:
    """Solve a cell, and keep what every stage finds.

    Parameters
    ----------
    cell : Cell
        The inputs in SI units. They are not checked.
    scheme : Scheme
        The modelling choices.
    given : mapping, optional
        The inputs that the cell was made from. The trace keeps those that say where the cell stands in its day.

    Returns
    -------
    Trace
    """
    solution = physics.solve_cell(cell, scheme)
    forms = physics.forms_of(cell, scheme)
    weights = physics.weights_of(scheme)
    steps = [
        physics.turbulent_terms(cell, solution.energy, solution.layer, search, forms, weights)
        for search in solution.searches
    ]
    known = {name: float(value) for name, value in (given or {}).items() if np.isfinite(value)}
    context = {name: known[name] for name in (*COURSE, "solar_hour") if name in known}
    return Trace(scheme, cell, solution.layer, solution.searches[-1], steps, solution.fluxes, context)


def wind_profile(trace: Trace, heights: np.ndarray, inverse_length: Real) -> np.ndarray:
    """Return the wind speed at several heights, in m/s, on the profile that passes through the measured wind.

    Parameters
    ----------
    trace : Trace
    heights : m
        They are counted from the displacement height.
    inverse_length : 1/m
        The inverse of the Obukhov length. Zero gives the profile of neutral air.
    """
    layer = trace.layer
    forms = physics.forms_of(trace.cell, trace.scheme)
    up_to_heights = layer._replace(zu=heights, log_zu=np.log(heights / layer.z0m))
    at_heights = physics.momentum_profile(up_to_heights, inverse_length, forms)
    at_sensor = physics.momentum_profile(layer, inverse_length, forms)
    return layer.wind * at_heights / at_sensor


def temperature_profile(trace: Trace, heights: np.ndarray, inverse_length: Real) -> np.ndarray:
    """Return the potential temperature at several heights, in K, on the profile from the surface to the sensor.

    Parameters
    ----------
    trace : Trace
    heights : m
        They are counted from the displacement height, and must be at least ten times z0h.
    inverse_length : 1/m
        The inverse of the Obukhov length. Zero gives the profile of neutral air.
    """
    layer = trace.layer
    kb = trace.fluxes.kb_inverse
    forms = physics.forms_of(trace.cell, trace.scheme)
    up_to_heights = layer._replace(zt=heights, log_zt=np.log(heights / layer.z0m))
    at_heights = physics.heat_profile(up_to_heights, kb, inverse_length, forms)
    at_sensor = physics.heat_profile(layer, kb, inverse_length, forms)
    return trace.cell.surface_temperature - layer.excess * at_heights / at_sensor
