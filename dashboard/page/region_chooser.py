"""Chooses the region of ERA5, by a box on the world's map or by its four sides, and lists the days at hand."""

from collections.abc import Hashable, Sequence

import panel as pn
import panel_material_ui as pmui

from dashboard.compute.inputs.era5_extract import CachedDay, cached_days, region_title
from dashboard.compute.picking import drawn_region, typed_region
from dashboard.figures.region_figure import region_figure
from dashboard.session.state import State
from dashboard.widgets import controls
from dashboard.widgets.controls import SMALL, WIDE
from dashboard.widgets.figure_pane import FigurePane
from dashboard.widgets.live_plot import Gestures
from data_catalog.grids import PLATEAU, Box
from sebs_core.errors import InputError

_MOST_DAYS_LISTED = 400
_NO_DAY = -1


class RegionChooser(pn.viewable.Viewer):
    """A box to type in, a menu of the cached days, and a map to draw on."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._days: Sequence[CachedDay] = ()
        self._typed = pmui.TextInput(label="Region: west, south, east, north", width=260, **SMALL)
        pn.bind(self._on_typed, self._typed, watch=True)
        self._plateau = controls.button("The Plateau", lambda: self._choose(PLATEAU), variant="text")
        self._cached = controls.changing_select("Days on this machine", self._open_cached_day, width=420)
        self._map = FigurePane(Gestures(box=self._on_box))
        self._drawn: Box | None = None
        self._layout = pn.Column(controls.bar(self._typed, self._plateau, self._cached.control), self._map, **WIDE)

    def __panel__(self) -> pn.Column:
        """Return the controls above the map."""
        return self._layout

    def offer(self, is_wanted: bool) -> None:
        """Show the chosen region and the days that are at hand, or hide it all."""
        self._layout.visible = is_wanted
        if not is_wanted:
            return
        region = self._state.region
        self._typed.value = _as_typed(region)
        self._plateau.disabled = region == PLATEAU
        if region != self._drawn:
            self._drawn = region
            self._map.figure = region_figure(region)

        self._days = cached_days()[-_MOST_DAYS_LISTED:]
        titles = {position: _day_title(day) for position, day in enumerate(self._days)}
        self._cached.offer({_NO_DAY: f"Open one of {len(titles)} with no network…"} | titles, _NO_DAY)
        self._cached.control.visible = bool(titles)

    def close(self) -> None:
        """Let go of the map."""
        self._map.close()

    def _choose(self, region: Box) -> None:
        self._state.param.update(region=region, notice="")

    def _on_typed(self, words: str) -> None:
        if words == _as_typed(self._state.region):
            return
        try:
            self._choose(typed_region(words))
        except InputError as error:
            self._state.notice = str(error)

    def _on_box(self, subplot: Hashable, box: Box) -> None:
        region = drawn_region(box)
        if region is not None:
            self._choose(region)

    def _open_cached_day(self, position: int) -> None:
        if position != _NO_DAY:
            self._state.open_cached_day(self._days[position])


def _as_typed(region: Box) -> str:
    return ", ".join(f"{side:g}" for side in region)


def _day_title(day: CachedDay) -> str:
    clock = " in UTC" if day.clock == "utc" else ""
    return f"{day.date.day} {day.date:%B %Y}{clock}, {region_title(day.region)}"
