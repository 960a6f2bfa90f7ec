"""The tests away from the ten towers: further towers, GLDAS in 2022, the scene of Sudan, and ECOSTRESS."""

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.inputs.quantities import DAYLIGHT
from data_catalog import open_dataset
from sebs_core import PRESETS, physics, solve, surface
from sebs_core.analysis import score
from tests.data_catalog.readers.test_real_formats import TOWERS

REGIONS = {
    "Sahara": {"lon": slice(-5, 28), "lat": slice(20, 28)},
    "Plateau": {"lon": slice(80, 100), "lat": slice(30, 36)},
}
FLUXES = {"H": "sensible_heat", "LE": "latent_heat", "G0": "ground_heat"}
NEARLY_NO_GROUND_HEAT = 3  # W/m2
BARE_NDVI = 0.15
PIVOT_NDVI = 0.55
SENSORS_ABOVE_CANOPY = 2  # m


def further_towers(folder):
    """Towers from other providers' files. Where a file lacks the height of the sensors, it is a guess."""
    towers = {name: open_dataset(folder / "tower_formats" / name, settings=facts) for name, facts in TOWERS.items()}
    return towers | {"CA-TPD": open_dataset(folder / "tower_vs_gldas" / "CA-TPD.csv")}


def further_figures(towers, scheme):
    """For each tower, the error of its whole record's evaporative fraction by day, and the RMSEs of the raw fluxes."""
    figures = {}
    for name, tower in towers.items():
        observed = tower.to_dataframe().reindex(columns=[f"observed_{flux}" for flux in FLUXES.values()])
        solved = solve(tower, scheme).to_dataframe()[list(FLUXES.values())]
        observed.columns = solved.columns = list(FLUXES)
        is_used = (observed + solved)[["H", "LE"]].notna().all(axis=1) & (tower["shortwave_down"].values > DAYLIGHT)
        ours, theirs = (
            each["LE"][is_used].sum() / (each["H"] + each["LE"])[is_used].sum() for each in (solved, observed)
        )
        figures[name] = {"EF": abs(ours - theirs)} | {flux: score(solved[flux], observed[flux]).rmse for flux in FLUXES}
    return pd.DataFrame(figures).T


def annual_means(gldas, scheme):
    """The annual mean of H, LE and G0 in each cell of land. The scheme "GLDAS" stands for the model's own fluxes."""
    if scheme == "GLDAS":
        fluxes = xr.Dataset({symbol: gldas[f"reference_{name}"] for symbol, name in FLUXES.items()})
    else:
        solved = solve(gldas, scheme)
        fluxes = xr.Dataset({symbol: solved[name] for symbol, name in FLUXES.items()})
    return fluxes.weighted(gldas["time"].dt.days_in_month).mean("time")


def gldas_figures(gldas, scheme):
    year = annual_means(gldas, scheme)
    figures = {}
    for region, box in REGIONS.items():
        inside = year.sel(box)
        means = inside.weighted(np.cos(np.radians(inside["lat"]))).mean()
        figures |= {f"{region} {symbol}": float(means[symbol]) for symbol in FLUXES}
    ground = year["G0"]
    figures["% of land with G0 within 3"] = float(100 * (abs(ground) <= NEARLY_NO_GROUND_HEAT).sum() / ground.count())
    return figures


def sudan_figures(scene, scheme):
    """The median evaporative fraction of bare pixels and of the pivots, with its 10th and 90th percentile."""
    fraction = solve(scene, scheme)["evaporative_fraction"]
    figures = {}
    for kind, is_kind in {"bare": scene["ndvi"] < BARE_NDVI, "pivots": scene["ndvi"] > PIVOT_NDVI}.items():
        low, median, high = np.nanpercentile(fraction.where(is_kind), [10, 50, 90])
        figures |= {kind: median, f"{kind} 10%": low, f"{kind} 90%": high}
    return figures


def ecostress_overpasses(folder):
    """The inputs at each overpass, with the tower's closure-corrected LE as `observed` and PT-JPL-SM's as `peer`."""
    rows = pd.read_csv(folder / "combined_eco_flux_EC_filtered.csv")
    wind = pd.read_csv(folder / "ECOv002-cal-val-BESS-JPL-GEOS5FP-inputs.csv").drop_duplicates(["ID", "time_UTC"])
    rows = rows.merge(wind, "left", left_on=["ID", "eco_time_utc"], right_on=["ID", "time_UTC"], suffixes=("", "_2"))
    elevation = pd.read_csv(folder / "metadata_ebc_filt.csv").groupby("Site ID")["Elev"].first()

    height = _canopy_heights(folder, rows)
    temperature = rows["Ta"] + physics.FREEZING
    pressure = physics.pressure_at(rows["ID"].map(elevation).fillna(0))
    vapour = rows["RH"] * physics.saturation_vapour_pressure(temperature)
    solar_time = pd.to_datetime(rows["solar_time"])
    columns = {
        "shortwave_down": rows["Rg"],
        "longwave_down": physics.clear_sky_longwave(temperature, vapour),
        "wind_speed": rows["wind_speed_mps"],
        "air_temperature": temperature,
        "air_pressure": pressure,
        "specific_humidity": physics.specific_humidity(vapour, pressure),
        "surface_temperature": rows["LST"],
        "albedo": rows["albedo"],
        "emissivity": rows["EmisWB"],
        "ndvi": rows["NDVI"],
        "canopy_height": height,
        "wind_height": height + SENSORS_ABOVE_CANOPY,
        "temperature_height": height + SENSORS_ABOVE_CANOPY,
        "solar_hour": (solar_time - solar_time.dt.normalize()) / pd.Timedelta(hours=1),
        "observed": rows["LEcorr50"],
        "peer": rows["PTJPLSMinst"],
    }
    return xr.Dataset({name: ("row", np.asarray(values, float)) for name, values in columns.items()})


def _canopy_heights(folder, rows):
    """The table's own heights, or else those that are typical of the land cover."""
    sites = pd.read_csv(folder / "ECOv002-static-tower-BESS-JPL-inputs.csv").groupby("ID")
    given = rows["ID"].map(sites["canopy_height_meters"].first()).to_numpy()
    codes = {name: kind.code for name, kind in surface.LAND_COVER_CLASSES.items()}
    cover = {"land_cover": rows["vegetation"].map(codes).fillna(codes["GRA"]).to_numpy(), "ndvi": rows["NDVI"].values}
    return np.where(given > 0, given, surface.estimate_canopy_height(cover, PRESETS["weighted"]))


def ecostress_figures(overpasses, schemes):
    """The errors of LE of each scheme and of PT-JPL-SM, at the overpasses that they all have."""
    models = {name: solve(overpasses, name)["latent_heat"].values for name in schemes}
    errors = pd.DataFrame(models | {"PT-JPL-SM": overpasses["peer"].values})
    errors = errors.sub(overpasses["observed"].values, axis=0).dropna()
    return pd.DataFrame({"n": errors.count(), "rmse": (errors**2).mean() ** 0.5, "bias": errors.mean()})
