"""The figures of docs/accuracy.md. All come from the public `towers-ten`, except those at ECOSTRESS overpasses."""

import dataclasses
import timeit

import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import minimize

from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places import scorecard
from dashboard.compute.places.bands import bands
from dashboard.compute.places.records import DAYLIGHT, matched, solved_record
from dashboard.compute.places.validation import Filters, _closed
from data_catalog.catalog import Transfer
from data_catalog.opening import open_sources
from sebs_core import PRESETS, solve
from sebs_core._compiler.solver_loop import solve_cells
from sebs_core.physics import air, radiation
from sebs_core.physics.balance import Cell
from sebs_core.surface import properties
from tests.cells import mixed_cells
from tests.public_data import FOLDER

WEIGHTED = PRESETS["weighted"]
SCORED = {"H by day": "sensible_heat", "H": "sensible_heat", "LE": "latent_heat", "G0": "ground_heat"}


def table(loaded, name, corrected):
    record = solved_record(loaded, name, "tower", Scenario())
    rows = (_closed(record, []) if corrected else record).rows.filter(like="observed_")
    inputs = record.series.to_dataframe().drop(columns=rows.columns, errors="ignore").select_dtypes("number")
    return inputs.join(rows).assign(site=list(loaded.towers).index(name))[record.rows["sensible_heat"].notna()]


def rmses(rows, scheme):
    """By site and score."""
    given = {name: rows[name].to_numpy() for name in rows}
    given |= properties.complete_surface(given, scheme, stations=True)
    fluxes = solve_cells(Cell(**{name: given[name] for name in Cell._fields if name in given}), scheme)
    errors = pd.DataFrame({title: getattr(fluxes, name) - given[f"observed_{name}"] for title, name in SCORED.items()})
    errors.loc[given["shortwave_down"] <= DAYLIGHT, "H by day"] = np.nan
    return (errors**2).groupby(given["site"]).mean() ** 0.5


def fitted(rows):
    """The shading by the mean RMSE of G0, then the weighting by the mean log RMSE of daytime H, from round guesses."""
    sample, scheme = rows.iloc[::17], dataclasses.replace(WEIGHTED, weighting=(8, 1, 1), shading=(0.3, 30))
    for field, cost in [
        ("shading", lambda by: by["G0"].mean()),
        ("weighting", lambda by: np.log(by["H by day"]).mean()),
    ]:

        def trial(logs, field=field, scheme=scheme):
            return dataclasses.replace(scheme, **{field: tuple(np.exp(logs).tolist())})

        def misfit(logs, cost=cost, trial=trial):
            return cost(rmses(sample, trial(logs)))

        scheme = trial(
            minimize(misfit, np.log(getattr(scheme, field)), method="L-BFGS-B", options={"eps": 2e-3, "maxiter": 15}).x
        )
    return scheme


def ecostress():
    folder = FOLDER / "scenes" / "ecostress_calval"
    if not folder.is_dir():
        return f"left out, as {folder} is absent"
    rows = pd.read_csv(folder / "combined_eco_flux_EC_filtered.csv")
    wind = pd.read_csv(folder / "ECOv002-cal-val-BESS-JPL-GEOS5FP-inputs.csv").drop_duplicates(["ID", "time_UTC"])
    rows = rows.merge(wind, "left", left_on=["ID", "eco_time_utc"], right_on=["ID", "time_UTC"])
    static = (
        pd.read_csv(folder / "ECOv002-static-tower-BESS-JPL-inputs.csv").groupby("ID")["canopy_height_meters"].first()
    )
    elevation = pd.read_csv(folder / "metadata_ebc_filt.csv").groupby("Site ID")["Elev"].first()
    kind = (
        rows["vegetation"]
        .map({name: row.code for name, row in properties.LAND_COVER_CLASSES.items()})
        .fillna(10)
        .to_numpy()
    )
    height = rows["ID"].map(static).to_numpy()
    height = np.where(
        height > 0,
        height,
        properties.estimate_canopy_height({"land_cover": kind, "ndvi": rows["NDVI"].to_numpy()}, WEIGHTED),
    )
    temperature, pressure = rows["Ta"] + 273.15, air.pressure_at(rows["ID"].map(elevation).fillna(0))
    vapour = rows["RH"] * air.saturation_vapour_pressure(temperature)
    columns = {
        **{"shortwave_down": rows["Rg"], "longwave_down": radiation.clear_sky_longwave(temperature, vapour)},
        **{"wind_speed": rows["wind_speed_mps"], "air_temperature": temperature, "air_pressure": pressure},
        **{"specific_humidity": air.specific_humidity(vapour, pressure), "surface_temperature": rows["LST"]},
        **{"albedo": rows["albedo"], "emissivity": rows["EmisWB"], "ndvi": rows["NDVI"], "canopy_height": height},
        **{"wind_height": height + 2, "temperature_height": height + 2},
    }
    inputs = xr.Dataset({name: ("row", np.asarray(values, float)) for name, values in columns.items()})
    models = {name: solve(inputs, name)["latent_heat"].values for name in ("zhong2019", "weighted")}
    errors = pd.DataFrame(models | {"PT-JPL-SM": rows["PTJPLSMinst"]}).sub(rows["LEcorr50"], axis=0).dropna()
    return f"{len(errors)} overpasses; " + "; ".join(
        f"{name} {np.sqrt((own**2).mean()):.0f} (bias {own.mean():.0f})" for name, own in errors.items()
    )


def measure():
    loaded = LoadedData(open_sources(["towers-ten"], transfer=Transfer(print)))
    raw, closed = (pd.concat([table(loaded, name, corrected) for name in loaded.towers]) for corrected in (False, True))
    every = fitted(raw)
    yield "constants from all ten", str(np.round([*every.weighting, *every.shading], 2))
    folds = [fitted(raw[raw["site"] != site]) for site in range(len(loaded.towers))]
    for title, rows in [("raw", raw), ("closure-corrected", closed)]:
        left_out = pd.concat([rmses(rows[rows["site"] == site], scheme) for site, scheme in enumerate(folds)])
        both = pd.concat(
            {"zhong2019": rmses(rows, PRESETS["zhong2019"]), "left out": left_out, "shipped": rmses(rows, WEIGHTED)},
            axis=1,
        )
        both = both.set_axis(list(loaded.towers))
        yield (
            f"RMSE against {title} fluxes",
            "\n" + pd.concat([both, both.mean().to_frame("mean").T]).round(1).to_string(),
        )
    card = scorecard.scorecard(loaded, "tower", Scenario(), Filters(daytime="day"))
    yield (
        "H by day from sunlight alone, left out",
        f"{card.xs(('sensible_heat', 'sunlight'), level=[0, 2])['rmse'].mean():.1f}",
    )
    for scheme in ("zhong2019", "weighted"):
        records = [solved_record(loaded, name, "tower", Scenario(scheme)) for name in loaded.towers]
        held = pd.DataFrame(
            bands(record, matched(record.rows), Scenario(scheme)).holds_observation for record in records
        )
        yield f"the 90% band holds by day, {scheme}", str(held.mean().round(2).to_dict())
    yield "LE at ECOSTRESS overpasses", ecostress()
    cells = mixed_cells(1_000_000)
    classic, weighted = (
        min(timeit.repeat(lambda name=name: solve(cells, name), number=1, repeat=5))
        for name in ("zhong2019", "weighted")
    )
    yield "speed of weighted", f"{classic / weighted:.2f} times zhong2019's"
