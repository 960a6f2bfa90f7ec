"""Fits the constants of `weighted` and `constrained` at some towers, from round first guesses."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from dashboard.compute.inputs.quantities import DAYLIGHT
from sebs_core import PRESETS, physics
from sebs_core._compiler import solve_cells
from sebs_core.solver import cells_of
from sebs_core.variables import COURSE
from tests.benchmarks.accuracy_towers import ground_lag

THINNING = 17
"""A fit takes every 17th step, which visits every time of day."""
TARGETS = {"closed H by day": 60, "closed LE": 52, "G0": 30}


class Sample:
    """The thinned steps of some towers, as arrays that are quick to solve again and again."""

    def __init__(self, towers):
        self.towers = towers = list(towers)
        tables = [tower.rows.assign(site=site) for site, tower in enumerate(towers)]
        rows = pd.concat(tables).iloc[::THINNING]
        self.given = {name: rows[name].to_numpy() for name in rows}

    def rmses(self, scheme):
        """For each score, the RMSE at each tower that has it."""
        given = self.given
        fluxes = solve_cells(cells_of(given, scheme, stations=True), scheme)
        by_day = np.where(given["shortwave_down"] > DAYLIGHT, fluxes.sensible_heat, np.nan)
        return {
            "H by day": self._by_tower(by_day - given["observed_sensible_heat"]),
            "closed H by day": self._by_tower(by_day - given["closed_sensible_heat"]),
            "closed LE": self._by_tower(fluxes.latent_heat - given["closed_latent_heat"]),
            "G0": self._by_tower(fluxes.ground_heat - given["observed_ground_heat"]),
        }

    def _by_tower(self, errors):
        is_known = np.isfinite(errors)
        sites = self.given["site"][is_known]
        squares, counts = np.bincount(sites, errors[is_known] ** 2), np.bincount(sites)
        return np.sqrt(squares[counts > 0] / counts[counts > 0])


def sample_without(towers, name):
    return Sample(tower for other, tower in towers.items() if other != name)


def best_scheme(sample, scheme_with, guesses, cost, rounds):
    """Search the logarithms of the constants that `scheme_with` takes, so that they stay positive."""

    def trial(logs):
        return scheme_with(*np.exp(logs).tolist())

    def misfit(logs):
        return cost(sample.rmses(trial(logs)))

    options = {"eps": 2e-3, "maxiter": rounds}
    return trial(minimize(misfit, np.log(guesses), method="L-BFGS-B", options=options).x)


def fit_weighted(sample):
    """The shading by the mean RMSE of G0, and then the weighting by the mean log RMSE of raw H by day."""
    start = replace(PRESETS["weighted"], weighting=(8, 1, 1), shading=(0.3, 30))
    shaded = best_scheme(
        sample,
        lambda *shading: replace(start, shading=shading),
        start.shading,
        lambda rmses: rmses["G0"].mean(),
        rounds=15,
    )
    return best_scheme(
        sample,
        lambda *weighting: replace(shaded, weighting=weighting),
        start.weighting,
        lambda rmses: np.log(rmses["H by day"]).mean(),
        rounds=15,
    )


def coupling_per_share(tower):
    """The ratio of the ground's two constants that fits a tower's G best. It sets the hour at which G0 peaks."""
    rows = tower.rows.dropna(subset=[*COURSE, "observed_ground_heat"])
    course = [rows[name] for name in ("albedo", *COURSE)]
    terms = np.column_stack([physics.ground_heat_of_course(1, *course, *unit) for unit in [(1, 0), (0, 1)]])
    share, coupling = np.linalg.lstsq(terms, rows["observed_ground_heat"])[0]
    return coupling / share


def fit_constrained(sample, shading):
    """The ground's timing where G is a surface flux, as a buried plate lags. Then four constants at once.

    Their cost is the sum of three mean RMSEs, each over its target. The shading is `weighted`'s.
    """
    timing = float(np.mean([coupling_per_share(tower) for tower in sample.towers if ground_lag(tower) <= 0]))

    def scheme_with(canopy_error, humidity_factor, sunlight_share, capacity):
        return replace(
            PRESETS["constrained"],
            shading=shading,
            weighting=(canopy_error, humidity_factor, 1.0),
            ground_response=(sunlight_share, timing * sunlight_share),
            canopy_capacity=capacity,
        )

    def cost(rmses):
        return sum(rmses[name].mean() / target for name, target in TARGETS.items())

    return best_scheme(sample, scheme_with, (8, 1, 0.1, 1), cost, rounds=40)


def left_out_schemes(towers):
    """For each preset and tower, the scheme whose constants were fitted at the other towers."""
    schemes = {"zhong2019": dict.fromkeys(towers, PRESETS["zhong2019"]), "weighted": {}, "constrained": {}}
    for name in towers:
        others = sample_without(towers, name)
        schemes["weighted"][name] = fit_weighted(others)
        schemes["constrained"][name] = fit_constrained(others, schemes["weighted"][name].shading)
    return schemes


def constants_of(scheme):
    """The weighting, the shading, the ground's response and the canopy's capacity, in a row."""
    return np.round([*scheme.weighting, *scheme.shading, *scheme.ground_response, scheme.canopy_capacity], 3).tolist()
