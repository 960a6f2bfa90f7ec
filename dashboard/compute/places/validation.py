"""Matches SEBS and a reference model with the towers' observations, sample by sample."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from dashboard.compute.inputs import progress
from dashboard.compute.inputs.loaded_data import LoadedData, clock_of
from dashboard.compute.inputs.quantities import DAYLIGHT, TURBULENT
from dashboard.compute.inputs.selection import SEASONS, Scenario, UnavailableError
from dashboard.compute.places.records import Record, solved_record
from data_catalog import align
from data_catalog.parts import name_of, names_starting_with
from data_catalog.resample import coarsen
from data_catalog.sources import Inputs, is_scene
from sebs_core import timestep
from sebs_core.analysis import Scores, closure_factor, score
from sebs_core.timestep import DAY, MONTH
from sebs_core.variables import BALANCE, COMPARED

MATCHES = ("reference", "calendar", "own")
"""Samples are matched at the reference model's step, by calendar month, or for SEBS alone at its own step."""
DAYTIMES = ("all", "day", "night")
PLOTTED = {"balance": BALANCE, "radiation": ("shortwave_up", "longwave_up")} | {name: (name,) for name in COMPARED}
"""The fluxes that each choice of plot shows."""


@dataclass(frozen=True)
class Filters:
    """Says which of the towers' samples are scored, and how they are matched with the models."""

    season: str = "year"
    daytime: str = "all"
    quality: str = "measured"
    corrected: bool = False
    """Whether the towers' H and LE are first corrected to close the energy balance."""
    match: str = "reference"
    """One of MATCHES."""


class Comparison(NamedTuple):
    """The models' values beside the towers', on the samples that they all have."""

    pairs: dict[str, pd.DataFrame]
    """For each result, by time: `station`, `observed`, `sebs` and, unless `reference` is empty, `reference`."""
    reference: str
    """The name of the reference model, or an empty string if SEBS is compared alone."""
    match: str
    samples: str
    """What the samples are, such as "hourly values"."""
    notes: list[str]
    """What a reader must know to judge the scores."""

    @property
    def models(self) -> dict[str, str]:
        """The title of each model, by the name of its column in `pairs`."""
        if self.reference:
            return {"sebs": "SEBS", "reference": self.reference}
        return {"sebs": "SEBS"}

    def scores(self, name: str, model: str, station: str | None = None) -> Scores:
        """Score one model's values of a result, at one station or at all of them together."""
        pairs = self.pairs[name]
        if station is not None:
            pairs = pairs[pairs["station"] == station]
        return score(pairs[model], pairs["observed"])


def compare(loaded: LoadedData, inputs: Inputs, scenario: Scenario, filters: Filters) -> Comparison:
    """Solve SEBS at every tower that measured a flux, and match its results with the observations.

    Parameters
    ----------
    loaded
        A data set with towers. If its grid has a reference model, that is matched too.
    inputs
        Whether SEBS takes its inputs from each `tower` or from the `grid`.
    scenario
        The scheme and the perturbation.
    filters
        The samples to keep. If the data do not allow its way of matching, another is used and a note says so.

    Raises
    ------
    UnavailableError
        If no sample has both an observation and a model's value.
    """
    stations = [name for name, tower in loaded.towers.items() if names_starting_with(tower, "observed_")]
    if not stations:
        raise UnavailableError("This data set has no towers with measured fluxes to compare with.", "towers")
    notes: list[str] = []
    match, stations = _choose_match(loaded, stations, inputs, filters, notes)
    filters = replace(filters, match=match)

    by_station = []
    step_names = set()
    for station in progress.counted(stations, f"Solving {scenario.scheme} at the towers"):
        record = solved_record(loaded, station, inputs, scenario, filters.quality)
        if filters.corrected:
            record = _closed(record, notes)
        step_names.add(timestep.describe(_sample_step(record, match)))
        by_station.append(_samples_at(loaded, station, record, filters))
        notes += _notes_on(loaded, station, record, inputs, filters)

    pairs = _join_stations(by_station, match)
    if inputs == "grid" and loaded.grid is not None and is_scene(loaded.grid):
        notes.append("Each tower is compared, at the overpass, with the mean of its four nearest pixels.")
    if match != "own" or inputs == "grid":
        notes += _notes_on_the_model(loaded, inputs)
    reference = "" if match == "own" else loaded.reference
    samples = "calendar-month means" if match == "calendar" else f"{' and '.join(sorted(step_names))} values"
    return Comparison(pairs, reference, match, samples, list(dict.fromkeys(notes)))


def _choose_match(
    loaded: LoadedData, stations: list[str], inputs: Inputs, filters: Filters, notes: list[str]
) -> tuple[str, list[str]]:
    """Return the comparison that was asked for, or the nearest that the data allow, and the stations in it."""
    on_the_grid = [name for name in stations if loaded.grid_record_at(name) is not None]
    match = _possible_match(loaded, inputs, filters, notes) if loaded.reference and on_the_grid else "own"
    if match == "own" and inputs == "tower":  # The grid has no part in this comparison.
        return match, stations

    outside = [name for name in stations if name not in on_the_grid]
    if outside:
        which = f"to which {loaded.reference} could not be brought" if loaded.sources.cells else "outside the grid"
        notes.append(f"Towers {which} are left out: {', '.join(outside)}.")
    if not on_the_grid:
        raise UnavailableError("No tower is inside the grid. Take the inputs from the towers.")

    tower_times = [loaded.towers[name].indexes["time"] for name in on_the_grid]
    share_time = bool(loaded.sources.cells) or any(_overlaps_the_grid(times, loaded) for times in tower_times)
    if not share_time and inputs == "grid":
        raise UnavailableError("The towers and the grid share no time. Take the inputs from the towers.")
    if match == "calendar" or not share_time:
        notes.append(_calendar_note(loaded, tower_times, share_time))
        match = "calendar"
    return match, on_the_grid


def _possible_match(loaded: LoadedData, inputs: Inputs, filters: Filters, notes: list[str]) -> str:
    """Return the way of matching that was asked for, unless the reference model's steps rule it out."""
    assert loaded.gridded is not None
    match = filters.match
    if match == "calendar" and loaded.sample_note:
        notes.append("A sample of days gives no monthly means, so the samples are matched step by step.")
        match = "reference"
    if match != "own" and filters.daytime != "all" and inputs == "tower":
        reference_is_coarse = timestep.reference_step(loaded.gridded) >= DAY
        if reference_is_coarse or match == "calendar":
            notes.append("Means over whole days cannot be split into day and night, so SEBS is scored alone.")
            match = "own"
    return match


def _overlaps_the_grid(times: pd.DatetimeIndex, loaded: LoadedData) -> bool:
    """Say whether any of a tower's times falls within the grid's record."""
    half_a_step = max(loaded.step, timestep.HOUR) / 2
    first = loaded.times[0] - half_a_step
    last = loaded.times[-1] + half_a_step
    return bool(((times >= first) & (times <= last)).any())


def _calendar_note(loaded: LoadedData, tower_times: list[pd.DatetimeIndex], share_time: bool) -> str:
    """Explain a comparison by calendar month, and give its reason if it was not asked for."""
    model_times = [cell.indexes["time"] for cell in loaded.sources.cells.values()] or [loaded.times]
    start = "This" if share_time else f"The towers and {loaded.reference} share no time, so this"
    return (
        f"{start} is a comparison by calendar month: each month at the towers ({_years(*tower_times)}) against the "
        f"same month's mean in {loaded.reference} ({_years(*model_times)}). The weather differs between years."
    )


def _years(*records: pd.DatetimeIndex) -> str:
    """Write the year, or the range of years, that some records span."""
    first = min(times[0].year for times in records)
    last = max(times[-1].year for times in records)
    return str(first) if first == last else f"{first}–{last}"


def _notes_on(loaded: LoadedData, station: str, record: Record, inputs: Inputs, filters: Filters) -> list[str]:
    """Return what a reader must know about the samples of one station."""
    match = filters.match
    step = _sample_step(record, match)
    notes = []
    if filters.daytime != "all" and step >= DAY:
        notes.append(f"Day and night cannot be told apart in {timestep.describe(step)} means, so all are kept.")
    if record.series.attrs.get("radiation_is_input"):
        notes.append("The towers' own radiation is an input, so net and upward radiation scores are not independent.")
    cell = loaded.grid_record_at(station)
    if cell is not None and align.stand_in_note(cell) and (match != "own" or inputs == "grid"):
        notes.append(f"{station}: {align.stand_in_note(cell)}")
    return notes


def _notes_on_the_model(loaded: LoadedData, inputs: Inputs) -> list[str]:
    """Return what a reader must know about a model that gives the reference or the inputs."""
    notes = [loaded.sample_note] if loaded.sample_note else []
    if inputs == "grid" and loaded.reference and loaded.gridded is not None:
        # A joined grid is named "one + other", and may have its surface temperature from a satellite.
        source = name_of(loaded.gridded)
        if source.startswith(loaded.reference) and " + " not in source:
            notes.append(
                f"The skin temperature that drives SEBS and the fluxes of {loaded.reference} come from one model, so "
                "the two are not independent. Only the towers test them."
            )
    return notes


def _closed(record: Record, notes: list[str]) -> Record:
    """Return the record with H and LE as the provider corrected them, or else scaled to close the balance."""
    rows = record.rows.copy()
    observed = [f"observed_{name}" for name in TURBULENT]
    corrected = [f"corrected_{name}" for name in TURBULENT]
    if all(name in rows for name in corrected):
        rows[observed] = rows[corrected].to_numpy()
        notes.append("H and LE are closure-corrected by the provider.")
    elif all(name in rows for name in (*observed, "observed_net_radiation")):
        notes.append("Observed H and LE are scaled to close the balance over 31 days, keeping the Bowen ratio.")
        ground = rows.get("observed_ground_heat")
        if ground is None or ground.isna().all():
            ground = None
            notes.append(f"{record.title} has no ground heat, so the scaling takes it as zero.")
        sensible = rows["observed_sensible_heat"]
        latent = rows["observed_latent_heat"]
        factor = closure_factor(rows["observed_net_radiation"], ground, sensible, latent)
        rows[observed] = rows[observed].mul(factor, axis=0)
    else:
        rows = rows.drop(columns=observed, errors="ignore")
        notes.append(f"{record.title} lacks Rn, H or LE, so its H and LE cannot be corrected and are left out.")
    return record._replace(rows=rows)


def _sample_step(record: Record, match: str) -> pd.Timedelta:
    """Return the length of time that each sample is a mean over."""
    if match == "own":
        return record.step
    if match == "calendar":
        return MONTH
    return max(timestep.reference_step(record.series), record.step)


def _samples_at(loaded: LoadedData, station: str, record: Record, filters: Filters) -> dict[str, pd.DataFrame]:
    """Return one station's samples of each result that it observed."""
    step = _sample_step(record, filters.match)
    by_result = {}
    for name in COMPARED:
        if f"observed_{name}" not in record.rows or name not in record.rows:
            continue
        samples = _complete_samples(record, name, filters.match, step)
        if filters.match == "calendar":
            cell = loaded.grid_record_at(station)
            assert cell is not None
            samples = _with_calendar_means(samples, cell, f"reference_{name}")
        samples = _in_season_and_daytime(samples, record, step, filters)
        by_result[name] = samples.drop(columns="light").assign(station=station)
    return by_result


def _complete_samples(record: Record, name: str, match: str, step: pd.Timedelta) -> pd.DataFrame:
    """Keep the steps at which the tower and every model have a value, and average them to the samples' step."""
    rows = record.rows
    columns = {"observed": rows[f"observed_{name}"], "sebs": rows[name], "light": rows.get("shortwave_down", 0.0)}
    if match == "reference":
        columns["reference"] = rows.get(f"reference_{name}", np.nan)
    samples = pd.DataFrame(columns).dropna()
    if step != record.step or match == "calendar":
        samples = coarsen(samples, record.step, step).dropna()
        samples.index = timestep.middles(samples.index, step)
    return samples


def _with_calendar_means(samples: pd.DataFrame, cell: xr.Dataset, reference_name: str) -> pd.DataFrame:
    """Give each monthly sample the reference model's mean for that calendar month, over all of the model's years."""
    if reference_name not in cell:
        return samples.assign(reference=np.nan).dropna()
    reference = cell[reference_name].to_series()
    by_month = reference.groupby(reference.index.month).mean()
    return samples.assign(reference=by_month.reindex(samples.index.month).to_numpy()).dropna()


def _in_season_and_daytime(samples: pd.DataFrame, record: Record, step: pd.Timedelta, filters: Filters) -> pd.DataFrame:
    """Keep the samples of the chosen season and, if they are shorter than a day, of the chosen time of day."""
    if filters.season in SEASONS:
        local = clock_of(record.series, "standard").local_times(samples.index, step)
        samples = samples[local.month.isin(SEASONS[filters.season])]
    if filters.daytime != "all" and step < DAY:
        is_day = samples["light"] > DAYLIGHT
        samples = samples[is_day] if filters.daytime == "day" else samples[~is_day]
    return samples


def _join_stations(by_station: list[dict[str, pd.DataFrame]], match: str) -> dict[str, pd.DataFrame]:
    """Put all stations' samples of each result in one table. Raise an UnavailableError if there are none at all."""
    pairs = {}
    for name in COMPARED:
        parts = [samples[name] for samples in by_station if name in samples]
        if any(len(part) for part in parts):
            pairs[name] = pd.concat(parts)
    if not pairs:
        remedy = "Loosen the filters." if match == "own" else "Loosen the filters, or compare at the towers' own step."
        raise UnavailableError(f"No sample has both an observation and a model value. {remedy}")
    return pairs
