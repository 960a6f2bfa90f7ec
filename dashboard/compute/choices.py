"""Everything that a visitor can choose. Each field but `loaded` is also a parameter of the link, under its name."""

import datetime as dt
from collections.abc import Container
from dataclasses import replace
from typing import Any

import param

from dashboard.compute.grids import terrain
from dashboard.compute.grids.flux_maps import LAYERS
from dashboard.compute.inputs import quantities
from dashboard.compute.inputs.loaded_data import LoadedData, Place, Point
from dashboard.compute.inputs.selection import CLOCKS, PERIODS, SEASONS, Amounts, Scenario, When
from dashboard.compute.places.cell_trace import CASES, PLACE
from dashboard.compute.places.diurnal import CHARTS
from dashboard.compute.places.records import QUALITY
from dashboard.compute.places.validation import DAYTIMES, MATCHES, PLOTTED, Filters
from data_catalog.grids import PLATEAU, Box
from data_catalog.sources import Inputs
from sebs_core.perturbation import RMSE
from sebs_core.schemes import PRESETS, VARIANTS, resolve

VIEWS = {
    "map": "Map",
    "diurnal": "Diurnal cycles",
    "stations": "Stations",
    "sensitivity": "Sensitivity",
    "cell": "Inside one cell",
    "uncertainty": "Uncertainty",
    "trends": "Trends",
    "terrain": "Terrain",
    "data": "Data",
}
SWITCHES = {name: name.replace("-", "_") for name in VARIANTS}
"""For each variant of a scheme, the field that switches it on."""
MAX_RMSES = 2.0
MAX_CELLS = 6
"""The most places that the Sensitivity view averages over."""


def field(default: Any = None) -> Any:
    """Return a parameter that can be watched. Its type is the annotation that it is given."""
    return param.Parameter(default=default)


def _choice(options: Any, default: Any = None) -> Any:
    """Return a parameter that takes one of the options. Unless told otherwise, it starts with the first."""
    options = list(options)
    return param.Selector(objects=options, default=options[0] if default is None else default)


def _switch(default: bool = False) -> Any:
    return param.Boolean(default=default)


def _number(default: float, low: float, high: float) -> Any:
    """Return a parameter that takes a number within bounds. It takes only whole numbers if its default is one."""
    kind: Any = param.Integer if isinstance(default, int) else param.Number
    return kind(default=default, bounds=(low, high))


def _rmses() -> Any:
    """Return the parameter of a slider, which moves an input by some RMSEs."""
    return _number(0.0, -MAX_RMSES, MAX_RMSES)


class Choices(param.Parameterized):
    """What a visitor has chosen, as parameters that controls can set and views can watch.

    The fields come in groups: the data set and the view, the time, the scenario, and then the options of each view.
    A field named after an input is that input's error, in RMSEs.
    """

    loaded: LoadedData | None = field()
    dataset: str = field("")
    region: Box = field(PLATEAU)
    """The part of the world that is fetched, if the data set is ERA5."""
    view: str = _choice(VIEWS)

    period: str = _choice(PERIODS)
    date: dt.date = field(dt.date(2008, 7, 15))
    hour: int = _number(14, 0, 23)
    minute: int = _number(0, 0, 59)
    one_hour: bool = _switch()
    clock: str = _choice(CLOCKS)

    scheme: str = _choice(PRESETS)
    day_weight: bool = _switch()
    night_weight: bool = _switch()
    shade: bool = _switch()
    mean_day: bool = _switch()
    ndvi_height: bool = _switch()
    closed_weight: bool = _switch()
    ceiling: bool = _switch()
    ground_clock: bool = _switch()
    storage: bool = _switch()
    shortwave_down: float = _rmses()
    longwave_down: float = _rmses()
    wind_speed: float = _rmses()
    air_temperature: float = _rmses()
    specific_humidity: float = _rmses()
    air_pressure: float = _rmses()
    surface_temperature: float = _rmses()
    albedo: float = _rmses()
    own_errors: Amounts = field(())
    """RMSEs that were measured on the data, which the sliders use in place of the paper's."""
    pinned: Scenario | None = field()
    """A scenario that the visitor has kept, to compare others with."""
    inputs: Inputs = _choice(["tower", "grid"])

    variable: str = _choice(quantities.MAPPABLE, "sensible_heat")
    layer: str = _choice(LAYERS)
    mask_lowlands: bool = _switch()
    by_hour: bool = _switch()
    place: Place = field("")
    box: Box | None = field()
    zoom: Box | None = field()

    chart: str = _choice(CHARTS)
    bands: bool = _switch()
    clear_only: bool = _switch()

    season: str = _choice(["year", *SEASONS])
    daytime: str = _choice(DAYTIMES)
    quality: str = _choice(QUALITY, "measured")
    corrected: bool = _switch()
    match: str = _choice(MATCHES)
    scatter: str = _choice(PLOTTED)
    scorecard: bool = _switch()

    cells: tuple[Place, ...] = field(())
    """The places that the Sensitivity view averages over."""
    whole_record: bool = _switch(True)

    case: str = _choice([PLACE, *CASES])
    edits: Amounts = field(())
    """The inputs that the visitor has set by hand in the Inside one cell view, in SI units."""

    leading_input: bool = _switch()
    trend_map: str = _choice(["trend", "mean"])
    terrain_shows: str = _choice(terrain.SHOWN)
    terrain_month: int = _choice(range(13))
    """The month whose sunlight the Terrain view shows. Zero stands for the chosen date."""
    terrain_hour: float = _number(8.5, 0, 23.75)

    lesson: str = field("")
    step: int = _number(1, 1, 999)
    answered: bool = _switch()

    @property
    def values(self) -> dict[str, Any]:
        """The value of each field that a link can carry, by its name."""
        return {name: getattr(self, name) for name in FIELDS}

    @property
    def data(self) -> LoadedData:
        """The loaded data, for code that runs only once a data set is open."""
        assert self.loaded is not None
        return self.loaded

    def variable_among(self, shown: Container[str]) -> str:
        """Return the chosen variable if a view can show it, and sensible heat if it cannot."""
        return self.variable if self.variable in shown else "sensible_heat"

    @property
    def mapped_variable(self) -> str:
        """The chosen variable. Sensible heat stands in for the canopy's storage while the scheme has none."""
        grid = self.data.grid
        if self.variable != quantities.STORAGE or grid is None:
            return self.variable
        return self.variable_among(quantities.mappable_in(grid, self.scenario.scheme))

    def is_implied(self, variant: str) -> bool:
        """Say whether the preset and the other switches already bring all that a variant would."""
        others = [name for name, switch in SWITCHES.items() if name != variant and getattr(self, switch)]
        without = "+".join([self.scheme, *others])
        return resolve(without) == resolve(f"{without}+{variant}")

    @property
    def points(self) -> list[Point]:
        """Those of the sensitivity's places that are cells of the grid, and not towers."""
        return [place for place in self.cells if not isinstance(place, str)]

    @property
    def chosen_months(self) -> tuple[int, ...]:
        """The months that the period lies in. A whole year picks out none."""
        if self.period == "year":
            return ()
        return SEASONS.get(self.period, (self.date.month,))

    @property
    def when(self) -> When:
        """The chosen period, date, hour and clock."""
        return When(self.period, self.date, self.hour, self.one_hour, self.clock)

    @property
    def scenario(self) -> Scenario:
        """The chosen scheme with its variants, and the errors that the sliders add to the inputs."""
        variants = [variant for variant, switch in SWITCHES.items() if getattr(self, switch)]
        has_means = self.loaded is not None and self.loaded.has_means
        if "mean-day" in variants and not has_means:
            variants.remove("mean-day")
        scheme = "+".join([self.scheme, *variants])
        rmses = tuple((name, getattr(self, name)) for name in RMSE if getattr(self, name))
        return Scenario(scheme, rmses, self.own_errors)

    @property
    def baseline(self) -> Scenario | None:
        """The pinned scenario, if there is one, with the same size of an RMSE as the sliders now use."""
        if self.pinned is None:
            return None
        return replace(self.pinned, own_errors=self.own_errors)

    @property
    def filters(self) -> Filters:
        """The choices that say which of the towers' samples are scored."""
        return Filters(self.season, self.daytime, self.quality, self.corrected, self.match)


FIELDS = tuple(name for name in Choices.param if name not in ("name", "loaded"))
