"""Every sample of a scatterplot: as dots if they are few, and counted into bins by Datashader if they are many."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dashboard.compute.inputs.cache import shared
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.screen import Span, Viewport, canvas_over
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places.station_scores import StationRequest, StationScores, station_scores

MAX_DOTS = 1500
"""More samples than this in sight are shown as density."""
BINS_OF_A_LARGE_PLOT = 170
BINS_OF_A_SMALL_PLOT = 90
"""The bins along each axis. A bin is then two or three pixels across, so that a lone sample can be seen."""
_MARGIN = 0.04
_ROUNDING = 50.0  # W/m2


@dataclass(frozen=True, eq=False)
class PointCloud:
    """The samples that are in sight. Either `dots` has them all, or `counts` does."""

    limits: Span
    """The ends of both axes, when the plot is not zoomed."""
    viewport: Viewport
    dots: pd.DataFrame
    """By time: `observed`, `model` and `station`."""
    counts: np.ndarray | None
    """The number of samples in each bin, from the bottom left."""


@dataclass(frozen=True)
class Zoom:
    """The part of one scatterplot that a visitor has zoomed to."""

    flux: str
    model: str
    limits: Span
    """The plot's limits at that time. When they change the plot is shown whole again, and the zoom no longer counts."""
    x: Span
    y: Span


@dataclass(frozen=True)
class ScatterRequest:
    """Asks for the scatterplots of the Stations view, as they are now zoomed."""

    stations: StationRequest
    zooms: tuple[Zoom, ...] = ()

    @property
    def loaded(self) -> LoadedData:
        """The data set that the request is about."""
        return self.stations.loaded


@dataclass(frozen=True, eq=False)
class Scatter:
    """The scores of the towers, and the samples in sight in each scatterplot."""

    request: ScatterRequest
    scored: StationScores
    clouds: dict[tuple[str, str], PointCloud]
    """By flux and model."""


def scatter(request: ScatterRequest) -> Scatter:
    """Return the cloud of each plotted flux, for SEBS and for any reference."""
    scored = station_scores(request.stations)
    models = scored.comparison.models
    bins = BINS_OF_A_LARGE_PLOT if len(scored.by_month) * len(models) <= 2 else BINS_OF_A_SMALL_PLOT
    zooms = {(zoom.flux, zoom.model, zoom.limits): zoom for zoom in request.zooms}
    clouds = {}
    for model in models:
        for flux in scored.by_month:
            limits = _steady_limits(request.stations, flux)
            zoom = zooms.get((flux, model, limits))
            viewport = Viewport(limits, limits, bins, bins) if zoom is None else Viewport(zoom.x, zoom.y, bins, bins)
            clouds[flux, model] = point_cloud(_samples(request.stations, flux, model), limits, viewport)
    return Scatter(request, scored, clouds)


@shared
def _samples(request: StationRequest, flux: str, model: str) -> pd.DataFrame:
    pairs = station_scores(request).comparison.pairs[flux]
    return samples_of(pairs["observed"], pairs[model], pairs["station"])


def samples_of(observed: pd.Series, model: pd.Series, station: pd.Series) -> pd.DataFrame:
    """Arrange samples, which share an index of times, as `point_cloud` takes them."""
    columns = {
        "observed": observed.to_numpy(np.float32),
        "model": model.to_numpy(np.float32),
        "station": pd.Categorical(station),
    }
    return pd.DataFrame(columns, observed.index.rename("time"))


def point_cloud(samples: pd.DataFrame, limits: Span, viewport: Viewport) -> PointCloud:
    """Pick out the samples in the viewport, or count them into its bins if they are many."""
    in_sight = samples["observed"].between(*viewport.x) & samples["model"].between(*viewport.y)
    if in_sight.sum() <= MAX_DOTS:
        shuffled = samples[in_sight].sample(frac=1, random_state=0)  # No station is then drawn on top of the others.
        return PointCloud(limits, viewport, shuffled, counts=None)
    with canvas_over(viewport) as canvas:
        counts = canvas.points(samples, "observed", "model").values
    return PointCloud(limits, viewport, samples.iloc[:0], counts)


def limits_around(values: np.ndarray) -> Span:
    """Return round limits that hold every value, with a margin."""
    low, high = float(np.min(values)), float(np.max(values))
    margin = _MARGIN * (high - low) + 1
    rounding = _ROUNDING if high - low > 4 * _ROUNDING else _ROUNDING / 5
    bottom = np.floor((low - margin) / rounding) * rounding
    top = np.ceil((high + margin) / rounding) * rounding
    return float(bottom), float(top)


def _steady_limits(request: StationRequest, flux: str) -> Span:
    """Return the limits without perturbation, so that a slider moves the points and not the axes.

    They widen only if the slider would push a point out of sight.
    """
    unperturbed = replace(request, scenario=Scenario(request.scenario.scheme), pinned=None)
    lowest, highest = _extremes(request)[flux]
    limits = limits_around(np.array(_extremes(unperturbed).get(flux, (lowest, highest))))
    if limits[0] <= lowest and highest <= limits[1]:
        return limits
    return limits_around(np.array([lowest, highest, *limits]))


@shared
def _extremes(request: StationRequest) -> dict[str, Span]:
    extremes = {}
    for flux, pairs in station_scores(request).comparison.pairs.items():
        values = pairs.drop(columns="station").to_numpy()
        extremes[flux] = float(values.min()), float(values.max())
    return extremes


def nearest_sample(scored: StationScores, flux: str, model: str, x: float, y: float, reach: float) -> pd.Series | None:
    """Return the sample nearest a point of the plot, named by its time. Return None if none is within reach."""
    pairs = scored.comparison.pairs[flux]
    distances = np.hypot(pairs["observed"].to_numpy() - x, pairs[model].to_numpy() - y)
    return pairs.iloc[distances.argmin()] if distances.min() <= reach else None
