"""pyTSEB's two-source model at a tower, on the inputs that SEBS gets and with its own defaults for the rest."""

import contextlib
import io
import warnings

import numpy as np
import pandas as pd

from sebs_core import PRESETS, physics, solar
from sebs_core.solver import cells_of

HOW_TO_INSTALL = "pip install --no-deps pyTSEB radiative-transfer-models Py6S"
PASCALS_PER_MILLIBAR = 100
LOWEST_SUN = 89  # degrees from the zenith
LEAST_LEAF_AREA = 0.05  # The model needs some canopy.
DIVERGED = 1500  # W/m2 of H, which is more than all sunlight
LEAF_AND_SOIL = {
    "rho_leaf_vis": 0.07,
    "tau_leaf_vis": 0.08,
    "rho_leaf_nir": 0.32,
    "tau_leaf_nir": 0.33,
    "rsoilv": 0.15,
    "rsoiln": 0.25,
}
"""Typical reflectances and transmittances. They only split the tower's own net shortwave between canopy and soil."""


def tseb_fluxes(tower):
    """H, LE and G0 of `TSEB_PT`, with NaN where it finds no solution. Raises ImportError without pyTSEB."""
    from pyTSEB import TSEB, resistances

    given = {name: tower.rows[name].to_numpy(float) for name in tower.rows}
    cell = cells_of(given, PRESETS["zhong2019"])
    cell = cell._replace(leaf_area_index=np.maximum(cell.leaf_area_index, LEAST_LEAF_AREA))
    ones = np.ones(len(tower.rows))
    with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
        on_canopy, on_soil = _net_shortwave(tower, cell)
        roughness, displacement = resistances.calc_roughness(
            cell.leaf_area_index, cell.canopy_height, ones, given["land_cover"]
        )
        flag, *_, canopy_latent, canopy_sensible, soil_latent, soil_sensible, ground = TSEB.TSEB_PT(
            Tr_K=cell.surface_temperature,
            vza=0 * ones,
            T_A_K=cell.air_temperature,
            u=np.maximum(cell.wind_speed, physics.MIN_WIND),
            ea=physics.vapour_pressure(cell.specific_humidity, cell.air_pressure) / PASCALS_PER_MILLIBAR,
            p=cell.air_pressure / PASCALS_PER_MILLIBAR,
            Sn_C=on_canopy,
            Sn_S=on_soil,
            L_dn=cell.longwave_down,
            LAI=cell.leaf_area_index,
            h_C=cell.canopy_height,
            emis_C=cell.emissivity,
            emis_S=cell.emissivity,
            z_0M=roughness,
            d_0=displacement,
            z_u=cell.wind_height,
            z_T=cell.temperature_height,
        )[:11]
    fluxes = {
        "sensible_heat": canopy_sensible + soil_sensible,
        "latent_heat": canopy_latent + soil_latent,
        "ground_heat": ground,
    }
    table = pd.DataFrame(fluxes, tower.rows.index, dtype=float)
    table.loc[(flag == TSEB.F_INVALID) | (table["sensible_heat"].abs() > DIVERGED)] = np.nan
    return table


def _net_shortwave(tower, cell):
    """The tower's net shortwave, split between canopy and soil by pyTSEB's own radiative transfer."""
    from pyTSEB import net_radiation

    series = tower.record.series
    day, hour = solar.day_and_hour(tower.rows.index.to_numpy(), float(series["lon"]))
    sun_sine = solar.sine_of_elevation(float(series["lat"]), day, hour)
    zenith = np.minimum(np.degrees(np.arccos(sun_sine)), LOWEST_SUN)
    sunlight = np.maximum(cell.shortwave_down, 1.0)

    diffuse_visible, diffuse_infrared, visible, infrared = net_radiation.calc_difuse_ratio(
        sunlight, zenith, press=cell.air_pressure / PASCALS_PER_MILLIBAR
    )
    diffuse = sunlight * (diffuse_visible * visible + diffuse_infrared * infrared)
    spectra = {name: np.full(len(zenith), value) for name, value in LEAF_AND_SOIL.items()}
    canopy, soil = net_radiation.calc_Sn_Campbell(
        cell.leaf_area_index, zenith, sunlight - diffuse, diffuse, visible, infrared, **spectra
    )
    net = (1 - cell.albedo) * cell.shortwave_down
    canopy_share = canopy / (canopy + soil)
    return net * canopy_share, net * (1 - canopy_share)
