"""One visitor's choices, and what their controls can do to them. Controls write the state and views read it."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from dashboard.compute.choices import field
from dashboard.compute.constrain import starting_choices
from dashboard.compute.inputs.era5_extract import CachedDay
from dashboard.compute.inputs.loaded_data import LoadedData, Place
from dashboard.compute.inputs.registry import Registry
from dashboard.compute.inputs.selection import When
from dashboard.compute.places.cell_trace import PLACE
from dashboard.compute.stand_ins import NEEDS
from dashboard.session.open_data import DECIDING_FIELDS, Download, OpenData
from dashboard.session.user_data import UPLOADED
from data_catalog.catalog import DEFAULT_DATASET, MEGABYTE, Size
from data_catalog.checks import Finding
from sebs_core.perturbation import RMSE

_SMALL_DOWNLOAD = Size(60 * MEGABYTE)
"""Up to this size, picking an example or a date starts its download. A Plateau day of ERA5 is within it."""
_FITTED_FIELDS = (*DECIDING_FIELDS, "view", "hour", "variable", "layer", "by_hour")
"""The choices that opening another data set can change, beside those that start afresh with each."""


@dataclass(frozen=True)
class Detour:
    """An example that stands in for the chosen one, because that cannot fill the tab in front."""

    stand_in: str
    """Its key."""
    view: str
    home: LoadedData
    """The data that were chosen."""
    way_home: dict[str, Any]
    """The choices that show them as they were left."""


class State(OpenData):
    """All that one visitor's page depends on."""

    user_data_changes: int = field(0)
    """Counts the changes to the visitor's own files, so that views can follow them."""
    results_shown: int = field(0)
    """Counts the results that have reached the page."""
    detour: Detour | None = field(None)
    hides_advice: bool = field(False)
    """Whether the visitor has put away the line on what to expect of a paper's preset."""

    def __init__(self, registry: Registry) -> None:
        super().__init__(registry)
        self.param.watch(self._end_detour_if_left, "dataset")

    def choose_dataset(self, key: str) -> None:
        """Open a data set from a menu. ERA5 starts with one hour, as a longer period is a large download."""
        period = "hour" if self.registry.is_any_day(key) else self.period
        self._drop_pending_choices()
        is_size_in_the_menu = not self.registry.needs_a_model(key)
        with self.agreeing_to(_SMALL_DOWNLOAD if is_size_in_the_menu else Size()):
            self.param.update(dataset=key, period=period)

    def choose_date(self, date: dt.date) -> None:
        """Go to a date. If it has to be downloaded, and is small, that starts at once."""
        with self.agreeing_to(_SMALL_DOWNLOAD):
            self.param.update(date=date, notice="")

    def choose_region(self) -> None:
        """Take ERA5 off the page, so that another region can be chosen in its place."""
        self._wait_for(Download(Size()))

    def open_cached_day(self, day: CachedDay) -> None:
        """Show a day of ERA5 that is on this machine."""
        self._take_and_load({"period": "hour", "region": day.region, "date": day.date, "clock": day.clock})

    def look_again(self) -> None:
        """Try once more to open the data that are waited for, which someone else may have downloaded by now."""
        self._load()

    def leave_download(self) -> None:
        """Give up the data that are waited for, and go back to those that were open before."""
        self.user_data.undo_joins()
        self._drop_pending_choices()
        self._take_and_load(self._way_back | {"lesson": "", "user_data_changes": self.user_data_changes + 1})

    def add_model(self, model: str, size: Size) -> None:
        """Bring a model's record at each tower, whose size the visitor has been told."""
        with self.agreeing_to(size):
            if self.dataset == UPLOADED:
                self.user_data.model = model
                self.open_user_data()
            else:
                self.apply({"dataset": self.registry.with_model(self.dataset, model), "view": self.view}, self.values)

    def show_view(self, view: str) -> None:
        """Bring a view to the front. If the chosen example cannot fill it, another stands in until it is left."""
        detour = self.detour
        if detour is None and self.is_open and self.registry.is_example(self.dataset):
            names = (*_FITTED_FIELDS, *starting_choices(self.data, self.clock))
            detour = Detour("", view, self.data, {name: getattr(self, name) for name in names})

        if detour is not None and view in NEEDS and not NEEDS[view].is_met_by(detour.home):
            stand_in = NEEDS[view].stand_in(self.registry)
            self.apply({"dataset": stand_in, "view": view}, self.values | detour.way_home)
            if self.dataset == stand_in:
                self.detour = replace(detour, stand_in=stand_in, view=view)
        elif self.detour is not None:
            self.apply(self.detour.way_home | {"view": view}, self.values)
        else:
            self.param.update(view=view, notice="")

    def end_detour(self) -> None:
        """Go back to the data set and the view from which a detour began."""
        if self.detour is not None:
            self.apply(self.detour.way_home, self.values)

    def open_user_data(self) -> None:
        """Show the visitor's own data as it now stands. If they have removed it all, show the default data set."""
        self._named_choices = {"view"}
        if self.user_data.empty and self._way_back["dataset"] == UPLOADED:
            self._way_back = {"dataset": DEFAULT_DATASET}

        if not self.user_data.empty:
            key = UPLOADED
        elif self.dataset == UPLOADED:
            key = DEFAULT_DATASET
        else:
            key = self.dataset
        self._take_and_load({"dataset": key, "notice": "", "user_data_changes": self.user_data_changes + 1})

    @property
    def findings(self) -> list[Finding]:
        """What the plausibility gate doubts: in the data set that it stopped, or else in the one that is open."""
        if self.unsettled is not None:
            return [self.unsettled]
        return [] if self.loaded is None else list(self.loaded.sources.findings)

    def settle(self, finding: Finding, reading: str) -> None:
        """Open the data again under a reading. The host's data opens as this visitor's own, so others keep theirs."""
        doubted = self._unsettled_data if finding is self.unsettled else self.wanted
        if doubted.key != UPLOADED:
            self.user_data.take_over(doubted)
        self.user_data.readings[f"read.{finding.doubt.subject}"] = reading
        self.open_user_data()

    def move(self, by: int) -> None:
        """Step forward through time by some periods, or back if `by` is negative."""
        loaded = self.loaded
        if loaded is None:
            return
        if self.wanted.extract is not None and self._move_in_era5(by):
            return
        now = When("hour", self.date, self.hour, clock=self.clock) if self.at_one_step else self.when
        then = now.stepped_by(by, loaded.times, loaded.step, loaded.clock_at(self.place, self.clock))
        period = self.period if self.at_one_step else then.period
        self.param.update(period=period, date=then.date, hour=then.hour)

    def _move_in_era5(self, by: int) -> bool:
        """Go round the hours of the day, or step to a date that is not loaded. Say whether either was done."""
        is_one_day = self.period in ("hour", "day")
        if self.period == "hour" or (is_one_day and self.at_one_step):
            self.hour = (self.hour + by) % 24
        elif is_one_day or (self.period in ("month", "year") and not self.one_hour and not self.at_one_step):
            self.date = (pd.Timestamp(self.date) + pd.DateOffset(**{f"{self.period}s": by})).date()
        else:
            return False
        return True

    @property
    def at_one_step(self) -> bool:
        """Whether the view shows one step, whatever the period."""
        return self.view in ("cell", "uncertainty")

    def look_inside(self, place: Place, time: pd.Timestamp | None = None) -> None:
        """Open the Inside one cell view at a place and, if one is given, at the step nearest a time in UTC."""
        values: dict[str, Any] = {"view": "cell", "case": PLACE, "edits": (), "place": place}
        if time is not None and self.loaded is not None:
            times = self.loaded.step_source(place, self.inputs).indexes["time"]
            nearest = times[times.get_indexer([time], method="nearest")[0]]
            local = (nearest + self.loaded.clock_at(place, self.clock).offset).floor("min")
            values |= {"date": local.date(), "hour": local.hour, "minute": local.minute}
        self.param.update(values)

    def toggle_pin(self) -> None:
        """Keep the present scenario to compare others with, or let go of the one that is kept."""
        if self.pinned is None:
            self.pinned = replace(self.scenario, own_errors=())
        else:
            layer = "sebs" if self.layer == "change" else self.layer
            self.param.update(pinned=None, layer=layer)

    def reset_sliders(self) -> None:
        """Set the error of every input back to zero."""
        self.param.update(dict.fromkeys(RMSE, 0.0))

    def _on_opened(self, loaded: LoadedData) -> None:
        """Show the data. If the page began on a tab that the default data set cannot fill, make a detour."""
        is_arrival = self.last_opened is None and self.dataset == DEFAULT_DATASET and not self.lesson
        super()._on_opened(loaded)
        view = self.view
        if is_arrival and view in NEEDS and not NEEDS[view].is_met_by(loaded):
            self.show_view(view)
            if self.detour is not None:
                self.detour.way_home["view"] = "map"

    def _take_and_load(self, values: dict[str, Any]) -> None:
        """Make choices, and open their data even if those were asked for before. A visitor's own are read again."""
        self._is_following = False
        self.param.update(values)
        self._is_following = True
        self._load(again=self.dataset == UPLOADED)

    def _end_detour_if_left(self, *_: object) -> None:
        if self.detour is not None and self.dataset != self.detour.stand_in:
            self.detour = None
