"""The quartiles of a satellite scene's fluxes and surface."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dashboard.compute.inputs import quantities
from dashboard.compute.inputs.cache import shared_answer
from dashboard.compute.inputs.loaded_data import LoadedData, clock_of
from dashboard.compute.inputs.selection import Scenario, When
from sebs_core.variables import BALANCE

_LISTED = (*BALANCE, "evaporative_fraction", "surface_temperature", "albedo", "ndvi")
_QUARTILES = {"lower": 0.25, "median": 0.5, "upper": 0.75}


@dataclass(frozen=True)
class QuartileRequest:
    """Asks for the quartiles of a scene at a time."""

    loaded: LoadedData
    when: When
    scenario: Scenario

    @property
    def is_perturbed(self) -> bool:
        """Whether a slider has been moved."""
        return bool(self.scenario.rmses)


@dataclass(frozen=True, eq=False)
class Quartiles:
    """The quartiles of a scene's fluxes and surface properties."""

    request: QuartileRequest
    table: pd.DataFrame
    """A row for each variable in SI units, with the columns `lower`, `median` and `upper`."""


@shared_answer
def quartiles(request: QuartileRequest) -> Quartiles:
    """Take the quartiles over the pixels and steps that the map shows."""
    loaded = request.loaded
    scenario = request.scenario
    grid = loaded.need_grid()
    names = [name for name in _LISTED if name in quantities.mappable_in(grid)]
    terms = tuple(dict.fromkeys(term for name in names for term in quantities.formula_of(name).terms))
    steps = request.when.steps(loaded.times, loaded.step, clock_of(grid, request.when.clock))
    inputs = grid[quantities.variables_to_read(grid, scenario, terms)]
    inputs = inputs.isel(time=steps, missing_dims="ignore").compute()

    fluxes = tuple(term for term in terms if term in BALANCE)
    surface = tuple(term for term in terms if term not in BALANCE)
    fields = quantities.evaluate(inputs, scenario, fluxes) | quantities.evaluate(inputs, scenario, surface)
    values = {term: field.values for term, field in fields.items()}

    table = pd.DataFrame(index=pd.Index(names, name="variable"), columns=list(_QUARTILES), dtype=float)
    for name in names:
        pixels = pd.Series(np.ravel(quantities.value_of(name, values)))
        table.loc[name] = pixels.quantile(list(_QUARTILES.values())).to_numpy()
    return Quartiles(request, table)
