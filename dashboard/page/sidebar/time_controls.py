"""The sidebar's controls of time: the period, the date, the hour, and the buttons that step through them."""

import datetime as dt
from functools import partial

import panel as pn
import param

from dashboard.compute.choices import field
from dashboard.compute.inputs.era5_extract import first_and_last_day_of_era5
from dashboard.compute.inputs.loaded_data import LoadedData, clock_of
from dashboard.compute.inputs.selection import PERIODS
from dashboard.figures.parts.markup import Markup, join_markup, tag
from dashboard.session.state import State
from dashboard.widgets import controls
from dashboard.widgets.controls import SMALL, WIDE
from dashboard.widgets.date_picker import DatePicker
from dashboard.widgets.sliders import Slider, Sliders
from dashboard.widgets.text import ActiveText
from sebs_core.timestep import DAY, MONTH

MILLISECONDS_A_STEP = 600
"""How long each step is shown while time plays."""
_SHAPES = {
    "Play": "M8 5 19 12 8 19Z",
    "Pause": "M6 5H10V19H6ZM14 5H18V19H14Z",
    "Step back": "M6 6H8V18H6ZM18 6V18L9 12Z",
    "Step forward": "M16 6H18V18H16ZM6 6V18L15 12Z",
}
"""The buttons' icons as SVG paths. Named icons need a font that a notebook does not load."""
_STEPS = {"Step back": -1, "Step forward": 1}
_BUTTON_LOOK = """
[data-action] { width: 32px; height: 26px; border-radius: 13px; vertical-align: top; }
[data-action]:hover { background: #8883; }
svg { width: 20px; fill: currentColor; vertical-align: middle; }
"""


class TimeControls(param.Parameterized):
    """The controls of time, as `rows` that the sidebar puts among its own."""

    state: State = field()

    def __init__(self, state: State) -> None:
        self._player: pn.io.PeriodicCallback | None = None
        self._period = controls.changing_select("Period", partial(setattr, state, "period"), **WIDE)
        self._date = DatePicker(state.choose_date, partial(setattr, state, "notice"), width=148, margin=SMALL["margin"])
        self._hour = Sliders(lambda _, hour: setattr(state, "hour", round(hour)))
        small_label = {"& .MuiTypography-root": {"fontSize": "13px"}}
        self._one_hour = controls.switch(state.param.one_hour, "This hour only", margin=(0, 6), sx=small_label)
        self._buttons = ActiveText(self._press, _buttons("Play"), sizing_mode=None, stylesheets=[_BUTTON_LOOK])
        self.rows = [
            pn.Row(self._period.control, self._date, **WIDE),
            self._hour,
            pn.Row(self._buttons, self._one_hour),
        ]
        super().__init__(state=state)

    def stop_playing(self) -> None:
        """Stop stepping through time."""
        if self._player is not None:
            self._player.stop()
            self._player = None

    def _press(self, button: str) -> None:
        if button in _STEPS:
            self.state.move(_STEPS[button])
        else:
            self._toggle_play()

    def _toggle_play(self) -> None:
        if self._player is None:
            self._player = pn.state.add_periodic_callback(partial(self.state.move, 1), MILLISECONDS_A_STEP)
            self._buttons.write(_buttons("Pause"))
        else:
            self._pause()

    def _pause(self) -> None:
        self.stop_playing()
        self._buttons.write(_buttons("Play"))

    @param.depends("state.download", watch=True)
    def _pause_at_a_download(self) -> None:
        if self.state.download is not None:
            self._pause()

    @param.depends("state.loaded", "state.period", watch=True, on_init=True)
    def _offer_periods(self) -> None:
        """Offer no period that is shorter than the data's step."""
        loaded = self.state.loaded
        periods = list(PERIODS)
        if loaded is not None and loaded.step >= DAY:
            periods.remove("hour")
        if loaded is not None and loaded.step >= MONTH:
            periods.remove("day")
        self._period.offer({name: name.capitalize() for name in periods}, self.state.period)

    @param.depends("state.loaded", "state.dataset", "state.date", watch=True, on_init=True)
    def _offer_dates(self) -> None:
        """Offer the dates that the data cover, and the chosen date even if it lies outside them."""
        loaded = self.state.loaded
        date = self.state.date
        if self.state.wanted.extract is not None:
            first, last = first_and_last_day_of_era5()
        elif loaded is not None:
            first, last = _first_and_last_day(loaded)
        else:
            first, last = date, date
        self._date.offer(date, min(first, date), max(last, date))

    @param.depends(
        "state.loaded",
        "state.period",
        "state.hour",
        "state.clock",
        "state.one_hour",
        "state.view",
        "state.place",
        watch=True,
        on_init=True,
    )
    def _offer_hours(self) -> None:
        """Let the hour be chosen only where it changes what is shown."""
        state = self.state
        loaded = state.loaded
        has_hours = loaded is None or loaded.step < DAY
        self._one_hour.disabled = not has_hours or state.period in ("hour", "day")
        shows_one_hour = state.at_one_step or state.period == "hour" or (state.one_hour and state.period != "day")
        looks_inside_a_tower = state.view == "cell" and loaded is not None and bool(loaded.towers)
        if (has_hours and shows_one_hour) or looks_inside_a_tower:
            zone = "" if loaded is None else loaded.clock_at(state.place, state.clock).name
            label, disabled = f"Hour: {state.hour:02d}:00 {zone}", False
        else:
            label, disabled = "Hour: all", True
        first, last = state.param.hour.bounds
        self._hour.offer([Slider("hour", label, state.hour, first, last, step=1, disabled=disabled)])


def _first_and_last_day(loaded: LoadedData) -> tuple[dt.date, dt.date]:
    """Return the local dates between which the grid or any tower has data."""
    times = [part.indexes["time"] for part in (loaded.main, *loaded.towers.values())]
    offset = clock_of(loaded.main, "standard").offset
    first = min(each[0] for each in times) + offset - loaded.step / 2
    last = max(each[-1] for each in times) + offset + loaded.step / 2
    return first.date(), last.date()


def _buttons(play_or_pause: str) -> Markup:
    """Write the three buttons, each of which is an icon."""
    buttons = []
    for name in ("Step back", play_or_pause, "Step forward"):
        icon = tag("svg", tag("path", d=_SHAPES[name]), viewBox="0 0 24 24")
        buttons.append(tag("button", icon, title=name, **{"data-action": name, "aria-label": name}))
    return join_markup(*buttons)
