"""How far the errors in all the inputs move a flux on the map, which moves it most, and what the scheme adds."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.grids import means
from dashboard.compute.grids.basemap import Basemap, basemap_of
from dashboard.compute.grids.flux_maps import instant_title
from dashboard.compute.inputs import cache
from dashboard.compute.inputs.ensembles import Model, run_in_turns
from dashboard.compute.inputs.loaded_data import LoadedData, clock_of
from dashboard.compute.inputs.selection import Scenario, When
from data_catalog import grids
from sebs_core import analysis
from sebs_core.timestep import DAY
from sebs_core.variables import VARIABLES

MAX_CELLS = 50_000
"""A larger grid is thinned, because the ensemble solves every cell hundreds of times."""
ESTIMATE_METHOD = "from moving one input at a time"
_SPREADS = ("spread", "scheme_spread")


@dataclass(frozen=True)
class SpreadRequest:
    """Asks how uncertain a flux is in each cell, given the errors in all the inputs."""

    loaded: LoadedData
    when: When
    scenario: Scenario
    flux: str


@dataclass(frozen=True, eq=False)
class Spread:
    """The uncertainty of a flux in each cell, and the share of it that each input causes."""

    request: SpreadRequest
    basemap: Basemap
    period: str
    maps: xr.Dataset
    """`spread`, which is a standard deviation, and each input's `share_<input>` of the variance.

    Those are of the inputs' errors alone. Where the scheme's own error is known, it is `scheme_spread`.
    """
    shares: pd.Series
    """Each input's share over the whole map, weighted by area."""
    typical: dict[str, float]
    """The root mean square over the map of `spread`, and of `scheme_spread` if there is one, weighted by area."""
    exact: bool
    """Whether it comes from the ensemble. If not, it is an estimate from moving one input at a time."""

    @property
    def leading_input(self) -> np.ndarray:
        """For each cell, the position in `shares` of the input with the largest share."""
        shares = np.array([self.maps[f"share_{name}"].values for name in self.shares.index])
        return np.where(np.isfinite(shares[0]), np.nan_to_num(shares).argmax(axis=0), np.nan)


def spreads(request: SpreadRequest) -> Generator[Spread, None, None]:
    """Yield a quick estimate, and then the ensemble's answer. If that is known already, it is all that comes."""
    if not cache.has(_ensemble_spread, request):
        yield _spread(request, exact=False)
    yield _ensemble_spread(request)


@cache.shared
def _ensemble_spread(request: SpreadRequest) -> Spread:
    return _spread(request, exact=True)


def _one_input_at_a_time(model: Model, errors: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
    """Estimate the spread and each input's variance from runs at one RMSE either way, as if none interacted."""
    unmoved = dict.fromkeys(errors, 0.0)
    variances = []
    for name, error in errors.items():
        half_the_change = (model(unmoved | {name: error}) - model(unmoved | {name: -error})) / 2
        variances.append(half_the_change**2)
    effects = np.array(variances)
    return np.sqrt(effects.sum(axis=0)), effects


def _spread(request: SpreadRequest, exact: bool) -> Spread:
    """Find the spread at one step, whatever the period that is chosen."""
    loaded = request.loaded
    scenario = request.scenario
    flux = request.flux
    grid = loaded.need_grid()
    clock = clock_of(grid, request.when.clock)
    when = replace(request.when, period="hour", one_hour=False).for_step(loaded.step)
    step = when.steps(loaded.times, loaded.step, clock)[:1]
    stride = int(np.ceil(np.sqrt(grids.centres(grid)[0].size / MAX_CELLS)))
    inputs = grid.isel({"time": step, **means.thinning(grid, stride)})

    space = grids.space_dims(grid)
    shape = grids.centres(inputs)[0].shape
    solve_with = scenario.solver_around(inputs)

    def flux_with(offsets: dict[str, float], name: str = flux) -> np.ndarray:
        return solve_with(offsets).variables[name].transpose(..., *space).values.reshape(shape)

    method = partial(run_in_turns, analysis.uncertainty) if exact else _one_input_at_a_time
    spread, effects = method(flux_with, scenario.errors)
    maps = xr.Dataset(coords=inputs.drop_vars([*inputs, "time"]).coords)
    labels = {"units": "W m-2", "long_name": f"{VARIABLES[flux].title}, standard deviation"}
    maps["spread"] = space, spread, labels
    total = effects.sum(axis=0)
    for name, effect in zip(scenario.errors, effects, strict=True):
        labels = {"units": "1", "long_name": f"Share of the variance from {VARIABLES[name].title.lower()}"}
        maps[f"share_{name}"] = space, effect / np.where(total > 0, total, np.nan), labels

    scheme_error = analysis.SCHEME_ERRORS[analysis.nearest_preset(scenario.scheme)].get(flux)
    if scheme_error and loaded.step < DAY:  # It was estimated on steps of an hour or less.
        net_radiation = flux_with(dict.fromkeys(scenario.errors, 0.0), "net_radiation")
        labels = {"units": "W m-2", "long_name": f"{VARIABLES[flux].title}, standard deviation of the scheme's error"}
        maps["scheme_spread"] = space, scheme_error.spread(net_radiation), labels

    areas = grids.area_weights(inputs)
    typical = {name: _root_mean_square(maps[name].values, areas) for name in _SPREADS if name in maps}
    over_the_map = np.nansum(effects * areas, axis=(1, 2))
    shares = pd.Series(over_the_map, list(scenario.errors))
    period = when.title(clock)
    if when.period == "hour":
        period = instant_title(clock.local_times(loaded.times[step], loaded.step), loaded.step, clock)
    return Spread(request, basemap_of(loaded), period, maps, shares / shares.sum(), typical, exact)


def _root_mean_square(values: np.ndarray, areas: np.ndarray) -> float:
    """Return the root mean square of the cells that have a value, or NaN if none has."""
    solved_area = np.sum(np.isfinite(values) * areas)
    return float(np.sqrt(np.nansum(values**2 * areas) / (solved_area or np.nan)))
