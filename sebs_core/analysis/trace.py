"""One cell solved in NumPy, with all that the solver finds on the way, for showing how SEBS works."""

from typing import NamedTuple

import numpy as np

from sebs_core import physics
from sebs_core.arithmetic import Real
from sebs_core.physics import Cell, Fluxes, Layer, Search, Terms
from sebs_core.schemes import Scheme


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


def trace_solution(cell: Cell, scheme: Scheme) -> Trace:
    """Solve a cell, and keep what every stage finds.

    Parameters
    ----------
    cell : Cell
        The inputs in SI units. They are not checked.
    scheme : Scheme
        The modelling choices.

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
    return Trace(scheme, cell, solution.layer, solution.searches[-1], steps, solution.fluxes)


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
