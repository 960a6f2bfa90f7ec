"""The figures and plots of docs/accuracy.md. It takes about three minutes, and writes the plots into docs/."""

import timeit

import pandas as pd

from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places import scorecard
from dashboard.compute.places.validation import Filters
from data_catalog import open_dataset
from sebs_core import PRESETS, solve
from sebs_core.variables import COURSE
from tests.benchmarks import accuracy_bands as bands
from tests.benchmarks import accuracy_fit as fit
from tests.benchmarks import accuracy_peer as peer
from tests.benchmarks import accuracy_plots as plots
from tests.benchmarks import accuracy_unfitted as unfitted
from tests.benchmarks.accuracy_towers import fluxes_at, ground_lag, load_towers, scores_of, solar_day, tower_scores
from tests.cells import mixed_cells
from tests.public_data import FOLDER

COMPARED = ("zhong2019", "weighted", "constrained")
INGREDIENTS = tuple(f"weighted+{name}" for name in ("closed-weight", "ceiling", "ground-clock", "storage"))
EVERY_SCHEME = ("zhong2019", "weighted", *INGREDIENTS, "constrained")


def text(table, decimals=4):
    return "\n" + table.round(decimals).to_string()


def with_mean(table):
    return pd.concat([table, table.mean().to_frame("mean").T])


def constants(towers, left_out):
    sample = fit.Sample(towers.values())
    yield "weighted, fitted at all ten", fit.constants_of(fit.fit_weighted(sample))
    yield "constrained, fitted at all ten", fit.constants_of(fit.fit_constrained(sample, PRESETS["weighted"].shading))
    for name, scheme in left_out["constrained"].items():
        yield f"constrained, fitted without {name}", fit.constants_of(scheme)


def at_towers(loaded, towers, left_out):
    scores = {preset: scores_of(towers, left_out[preset]) for preset in COMPARED}
    try:
        two_source = {name: peer.tseb_fluxes(tower) for name, tower in towers.items()}
    except ImportError:
        yield "TSEB_PT", f"left out, and so is the plot of scores: {peer.HOW_TO_INSTALL}"
    else:
        scores["TSEB_PT"] = pd.DataFrame({name: tower_scores(towers[name], two_source[name]) for name in towers}).T
        yield "share of steps that TSEB_PT solves", f"{pd.concat(two_source)['latent_heat'].notna().mean():.3f}"
        plots.plot_scores(scores)
    for model, table in scores.items():
        yield f"{model}, not fitted at the tower", text(with_mean(table))

    shading = PRESETS["weighted"].shading
    held = {name: fit.fit_constrained(fit.sample_without(towers, name), shading) for name in towers}
    yield "constrained, left out but for the shading", text(with_mean(scores_of(towers, held)))
    yield "constrained, its own constants", text(with_mean(scores_of(towers, dict.fromkeys(towers, "constrained"))))
    means = {scheme: scores_of(towers, dict.fromkeys(towers, scheme)).mean() for scheme in EVERY_SCHEME}
    yield "each ingredient, with the presets' constants", text(pd.DataFrame(means).T)

    card = scorecard.scorecard(loaded, "tower", Scenario(), Filters(daytime="day"))
    sunlight = card.xs(("sensible_heat", scorecard.BENCHMARK), level=["flux", "model"])
    yield "raw H by day from sunlight alone, left out", f"{sunlight['rmse'].mean():.1f}"


def ground_clock(towers, left_out):
    lags = pd.Series({name: ground_lag(tower) for name, tower in towers.items()})
    yield "minutes by which measured G peaks after Rn", lags.round().to_dict()
    days = {}
    for name in lags.index[lags <= 0]:
        tower = towers[name]
        measured = tower.rows["observed_ground_heat"]
        modelled = {preset: fluxes_at(tower, left_out[preset][name])["ground_heat"] for preset in COMPARED}
        fluxes = {"measured": measured} | modelled
        days[name] = pd.DataFrame({key: solar_day(tower, flux.where(measured.notna())) for key, flux in fluxes.items()})
    yield "towers whose G is a surface flux", list(days)
    plots.plot_ground_days(days)


def band_coverage(towers, left_out):
    coverages = {}
    for preset in PRESETS:
        observed = bands.observed_bands(towers, left_out.get(preset, dict.fromkeys(towers, preset)))
        coverages[preset] = bands.left_out_coverage(observed)
        yield f"% in the band, left out, {preset}", text(coverages[preset].groupby("flux", sort=False).mean(), 2)
        errors = {flux: bands.estimate_error(by_tower.values()) for flux, by_tower in observed.items()}
        yield f"SCHEME_ERRORS from all ten, {preset}", text(pd.DataFrame(errors.values(), list(errors)), 3)
    yield "% in the band by day, constrained", text(coverages["constrained"]["by day"].unstack(), 0)
    plots.plot_coverage({preset: coverages[preset] for preset in COMPARED}, list(towers))


def at_further_towers():
    if not (FOLDER / "tower_formats" / "ExampleTableInput.txt").exists():
        yield "further towers", f"left out, as {FOLDER} lacks them"
        return
    towers = unfitted.further_towers(FOLDER)
    for scheme in COMPARED:
        yield f"further towers, {scheme}", text(with_mean(unfitted.further_figures(towers, scheme)), 3)


def away_from_towers():
    gldas = open_dataset("gldas-2022").compute()
    figures = {scheme: unfitted.gldas_figures(gldas, scheme) for scheme in ("GLDAS", *EVERY_SCHEME)}
    yield "annual means of 2022", text(pd.DataFrame(figures).T, 2)
    scene = open_dataset("landsat-sudan").compute()
    figures = {scheme: unfitted.sudan_figures(scene, scheme) for scheme in EVERY_SCHEME}
    yield "evaporative fraction in Sudan", text(pd.DataFrame(figures).T, 2)
    folder = FOLDER / "scenes" / "ecostress_calval"
    if folder.is_dir():
        errors = unfitted.ecostress_figures(unfitted.ecostress_overpasses(folder), EVERY_SCHEME)
        yield "LE at ECOSTRESS overpasses", text(errors, 1)
    else:
        yield "LE at ECOSTRESS overpasses", f"left out, as {folder} is absent"


def speeds():
    cube = open_dataset("plateau-simulated", start="2008-07-01", end="2008-07-02").compute()
    cases = {
        "a million cells": mixed_cells(1_000_000),
        "an hourly cube with its course": cube,
        "the cube without its course": cube.drop_vars(list(COURSE)),
    }
    for title, inputs in cases.items():
        rounds = pd.DataFrame({scheme: seconds_for(inputs, scheme) for scheme in COMPARED} for _ in range(9))
        seconds = rounds.min()
        yield f"speed on {title}", (seconds["zhong2019"] / seconds).round(2).to_dict()


def seconds_for(inputs, scheme):
    return timeit.timeit(lambda: solve(inputs, scheme), number=1)


def measure():
    loaded, towers = load_towers()
    left_out = fit.left_out_schemes(towers)
    yield from constants(towers, left_out)
    yield from at_towers(loaded, towers, left_out)
    yield from ground_clock(towers, left_out)
    yield from at_further_towers()
    yield from away_from_towers()
    yield from band_coverage(towers, left_out)
    yield from speeds()
