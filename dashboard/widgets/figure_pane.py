"""A figure on the page: its words, and a live plot for each of its subplots."""

from collections.abc import Hashable
from typing import Any

import panel as pn
import param

from dashboard.figures.parts.figure import Figure, Subplot
from dashboard.widgets.controls import WIDE
from dashboard.widgets.light_plot import LightPlot
from dashboard.widgets.live_plot import Gestures, LivePlot
from dashboard.widgets.text import Text

_WRAPPING = {"flex-wrap": "wrap", "container-type": "inline-size"}
"""This makes a Row wrap. A Material page would not theme the plots that are added to a FlexBox."""


class FigurePane(pn.viewable.Viewer):
    """Shows one figure after another. A subplot that keeps its name keeps its plot."""

    figure = param.ClassSelector(class_=Figure, default=Figure())

    def __init__(self, gestures: Gestures, **params: Any) -> None:
        self._gestures = gestures
        self._plots: dict[Hashable, LivePlot | LightPlot] = {}
        self._above = Text()
        self._below = Text()
        self._beside: Text | None = None
        self._boxes = pn.Row(styles=_WRAPPING, **WIDE)
        self._layout = pn.Column(**WIDE)
        super().__init__(**params)

    def __panel__(self) -> pn.Column:
        """Return the column of the words above, the plots, and the words below."""
        return self._layout

    def close(self) -> None:
        """Let go of the plots."""
        for plot in self._plots.values():
            plot.close()

    @param.depends("figure", watch=True, on_init=True)
    def _show(self) -> None:
        self._above.write(self.figure.above)
        boxes = [*self._show_plots(), *self._show_beside()]
        if boxes != self._boxes.objects:
            self._boxes.objects = boxes
        self._below.write(self.figure.below)
        if not self._layout.objects and (self.figure.above or boxes or self.figure.below):
            self._layout.objects = [self._above, self._boxes, self._below]  # Until now the page was spared them.

    def _show_plots(self) -> list[pn.viewable.Viewable]:
        """Update the plots that the figure still has, make those that are new, and close the others."""
        earlier = self._plots
        self._plots = {}
        for subplot in self.figure.subplots:
            if subplot.name in earlier:
                self._plots[subplot.name] = earlier.pop(subplot.name)
                self._plots[subplot.name].update(subplot)
            else:
                self._plots[subplot.name] = self._new_plot(subplot)
        for unused in earlier.values():
            unused.close()
        return [plot.__panel__() for plot in self._plots.values()]

    def _new_plot(self, subplot: Subplot) -> LivePlot | LightPlot:
        return LightPlot(subplot) if subplot.is_light else LivePlot(subplot, self._gestures)

    def _show_beside(self) -> list[Text]:
        if not self.figure.beside:
            return []
        if self._beside is None:
            self._beside = Text(sizing_mode=None, styles={"flex": "0 1 270px"})
        self._beside.write(self.figure.beside)
        return [self._beside]
