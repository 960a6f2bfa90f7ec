"""`sebs validate`, which scores SEBS and any reference model against the towers."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from dashboard.cli.console import format_number, print_json, print_table, say
from dashboard.cli.loading import JsonReport, load_sources, start_report
from dashboard.cli.options import DataOptions
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.quantities import DAYLIGHT, TURBULENT
from dashboard.compute.inputs.selection import Scenario, UnavailableError
from dashboard.compute.places import scorecard
from dashboard.compute.places.forcing import forcing_scores
from dashboard.compute.places.validation import Comparison, Filters, compare
from data_catalog import catalog
from data_catalog.sources import all_assumptions
from sebs_core.analysis import MIN_STEPS_IN_MONTH, score_monthly_fraction
from sebs_core.perturbation import RMSE
from sebs_core.timestep import DAY, time_step
from sebs_core.variables import VARIABLES

_SCORE_FORMATS = {
    "n": ",",
    "rmse": ".1f",
    "bias": ".1f",
    "mae": ".1f",
    "r": ".3f",
    "p_value": ".2g",
    "slope": ".2f",
    "intercept": ".1f",
}
_SCORE_HEADINGS = ["N", "RMSE", "Bias", "MAE", "R", "p", "Slope", "Intercept"]
_SUMMARY = {
    "H by day": ("sensible_heat", "day"),
    "H": ("sensible_heat", "all"),
    "LE": ("latent_heat", "all"),
    "G0": ("ground_heat", "all"),
}
"""The flux and the hours of each column in the table that sums up several towers."""
_ABOUT_FRACTIONS = (
    "A month's evaporative fraction is the sum of LE over the sum of H + LE, "
    f"in months with at least {MIN_STEPS_IN_MONTH} daytime steps that have both."
)


def validate(
    sources: Sequence[str], data: DataOptions, as_json: bool, corrected: bool, quality: str, as_scorecard: bool
) -> None:
    """Print the scores of one scheme, or the scorecard of all schemes, as tables or as JSON."""
    if all(catalog.built_in_name(source) == catalog.ERA5 for source in sources):
        raise UnavailableError("ERA5 has no towers to compare with. Name a tower's file before era5.")
    loaded = load_sources(sources, data)
    report = start_report(loaded, data.scheme)
    scenario = Scenario(data.scheme)
    filters = Filters(quality=quality, corrected=corrected, match="own")

    if as_scorecard:
        _print_scorecard(loaded, scenario, filters, report if as_json else None)
        return
    report |= _all_scores(loaded, scenario, filters)
    if as_json:
        print_json(report)
    else:
        _print_scores(report)


def _all_scores(loaded: LoadedData, scenario: Scenario, filters: Filters) -> JsonReport:
    """Score SEBS at each tower and, where the data allow it, the reference model and the grid's forcing."""
    by_daytime = _compare_by_daytime(loaded, scenario, filters)
    report: JsonReport = {"stations": {name: _station_scores(by_daytime, name) for name in loaded.towers}}
    if "day" in by_daytime:
        report["monthly_evaporative_fraction"] = _fraction_scores(by_daytime["day"])
    notes = by_daytime["all"].notes

    if loaded.reference:
        try:
            with_reference = compare(loaded, loaded.sources.inputs, scenario, replace(filters, match="reference"))
            report["reference"] = _reference_scores(with_reference)
            notes = with_reference.notes
        except UnavailableError as error:
            notes = [*notes, f"There is no comparison with {loaded.reference}. {error}"]
    with contextlib.suppress(UnavailableError):
        report["forcing"] = {name: scores._asdict() for name, scores in forcing_scores(loaded).items()}
    report["notes"] = [*notes, *all_assumptions(loaded.sources, scenario.scheme)]
    return report


def _compare_by_daytime(loaded: LoadedData, scenario: Scenario, filters: Filters) -> dict[str, Comparison]:
    """Compare SEBS with the towers at all hours, and also by day and by night if the steps are shorter than a day."""
    inputs = loaded.sources.inputs
    comparisons = {"all": compare(loaded, inputs, scenario, filters)}
    solved_parts = [loaded.step_source(station, inputs) for station in loaded.towers]
    if all(time_step(part) < DAY for part in solved_parts):
        for daytime in ("day", "night"):
            with contextlib.suppress(UnavailableError):
                comparisons[daytime] = compare(loaded, inputs, scenario, replace(filters, daytime=daytime))
    return comparisons


def _station_scores(by_daytime: Mapping[str, Comparison], station: str) -> JsonReport:
    """Return one station's scores, by flux and then by time of day."""
    scores = {}
    for flux, pairs in by_daytime["all"].pairs.items():
        if (pairs["station"] == station).any():
            scores[flux] = {
                daytime: comparison.scores(flux, "sebs", station)._asdict()
                for daytime, comparison in by_daytime.items()
                if flux in comparison.pairs
            }
    return scores


def _fraction_scores(by_day: Comparison) -> JsonReport:
    """Return the scores of the monthly evaporative fraction at each station that has a month of daytime H and LE."""
    if not all(flux in by_day.pairs for flux in TURBULENT):
        return {}
    by_station = {}
    for station, sensible in by_day.pairs["sensible_heat"].groupby("station", sort=False):
        latent = by_day.pairs["latent_heat"]
        latent = latent[latent["station"] == station]
        scores = score_monthly_fraction(sensible["sebs"], latent["sebs"], sensible["observed"], latent["observed"])
        if scores.n:
            by_station[str(station)] = scores._asdict()
    return by_station


def _reference_scores(comparison: Comparison) -> JsonReport:
    """Return the scores of SEBS and of the reference model on the same samples, by flux and then by model."""
    scores = {}
    for flux in comparison.pairs:
        scores[flux] = {model: comparison.scores(flux, model)._asdict() for model in comparison.models}
    return {"name": comparison.reference, "samples": comparison.samples, "scores": scores}


def _print_scorecard(loaded: LoadedData, scenario: Scenario, filters: Filters, report: JsonReport | None) -> None:
    """Print the scorecard as a part of the JSON `report`, or as tables if there is none."""
    inputs = loaded.sources.inputs
    by_day = scorecard.scorecard(loaded, inputs, scenario, replace(filters, daytime="day"))
    at_all_hours = scorecard.scorecard(loaded, inputs, scenario, replace(filters, daytime="all"))
    cards = {flux: by_day if flux == "sensible_heat" else at_all_hours for flux in at_all_hours.index.unique("flux")}

    if report is None:
        for flux, card in cards.items():
            hours = "by day" if card is by_day else "at all hours"
            headings, rows = scorecard.text_table(card, flux)
            print_table(f"{VARIABLES[flux].label}, {hours}", headings, rows)
        say(scorecard.CAPTION)
        return

    by_flux: JsonReport = {}
    for flux, card in cards.items():
        by_station = by_flux.setdefault(flux, {})
        for (station, model), scores in card.xs(flux).to_dict("index").items():
            by_station.setdefault(station, {})[model] = scores
    print_json(report | {"scorecard": by_flux})


def _print_scores(report: JsonReport) -> None:
    """Print a table for each tower, and for the reference model and the forcing if the report has them."""
    model = f"SEBS ({report['scheme']}, inputs from the {report['inputs']})"
    for station, scores in report["stations"].items():
        title = f"{station}: {model} against the tower, W/m2"
        print_table(title, ["Flux", "Hours", *_SCORE_HEADINGS], _score_rows(scores, {}), text_columns=2)
    if fractions := report.get("monthly_evaporative_fraction"):
        title = f"Monthly evaporative fraction by day: {model} against the tower"
        print_table(title, ["Tower", "Months", "RMSE", "Bias"], _fraction_rows(fractions))
    if len(report["stations"]) > 1:
        print_table(f"RMSE of {model} at each tower, W/m2", ["Tower", *_SUMMARY], _summary_rows(report["stations"]))

    if reference := report.get("reference"):
        title = f"All towers, on matched {reference['samples']}, W/m2"
        rows = _score_rows(reference["scores"], {"sebs": "SEBS", "reference": reference["name"]})
        print_table(title, ["Flux", "Model", *_SCORE_HEADINGS], rows, text_columns=2)

    if forcing := report.get("forcing"):
        headings = ["Input", "Unit", "N", "RMSE", "Bias", "MAE", "R", "Published RMSE"]
        rows = [_forcing_row(name, scores) for name, scores in forcing.items()]
        print_table("The grid's forcing against the towers", headings, rows, text_columns=2)

    say(f"A step counts as day when shortwave is above {DAYLIGHT:g} W/m2. Bias is the model minus the tower.")
    if fractions:
        say(_ABOUT_FRACTIONS)
    say(*report["notes"])


def _score_rows(scores_by_flux: JsonReport, group_titles: Mapping[str, str]) -> list[list[str]]:
    """Return a row of text for each flux and group. A group is a time of day or a model."""
    rows = []
    for flux, groups in scores_by_flux.items():
        for group, scores in groups.items():
            numbers = [format_number(scores[name], form) for name, form in _SCORE_FORMATS.items()]
            rows.append([VARIABLES[flux].label, group_titles.get(group, group), *numbers])
    return rows


def _summary_rows(stations: JsonReport) -> list[list[str]]:
    """Return a row of RMSEs for each tower, and last their mean over the towers that have each flux."""
    by_tower = {}
    for station, scores in stations.items():
        chosen = [scores.get(flux, {}).get(hours, {}) for flux, hours in _SUMMARY.values()]
        by_tower[station] = [each.get("rmse", math.nan) for each in chosen]
    rows = [*by_tower.items(), ("Mean", pd.DataFrame(by_tower).mean(axis="columns"))]
    return [[title, *(format_number(rmse, ".1f") for rmse in rmses)] for title, rmses in rows]


def _fraction_rows(stations: JsonReport) -> list[list[str]]:
    """Return a row for each tower's monthly evaporative fraction and, if there are several, one for their mean."""
    table = pd.DataFrame(stations).T
    months = [str(scores["n"]) for scores in stations.values()]
    if len(stations) > 1:
        table.loc["Mean"] = table.mean()
        months.append("")
    return [
        [str(title), count, format_number(scores["rmse"], ".3f"), format_number(scores["bias"], ".3f")]
        for count, (title, scores) in zip(months, table.iterrows(), strict=True)
    ]


def _forcing_row(name: str, scores: Mapping[str, float]) -> list[str]:
    """Return the row of text for one forcing, which ends with its published RMSE."""
    numbers = [format_number(scores[key], ".3g") for key in ("rmse", "bias", "mae", "r")]
    return [name, VARIABLES[name].units, f"{scores['n']:,}", *numbers, f"{RMSE[name]:g}"]
