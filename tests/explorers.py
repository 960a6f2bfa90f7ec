"""The app without a browser: its views, and the Bokeh models that they would send to one."""

import json

import holoviews as hv
from bokeh.document import Document
from bokeh.models import ColorBar, Plot

from dashboard.compute.constrain import choices_for
from dashboard.compute.inputs.registry import Registry
from dashboard.page import address
from dashboard.page.explorer import Explorer
from dashboard.session.computation import at_once
from dashboard.session.state import State
from dashboard.sharing import links

REGISTRY = Registry()


class Headless:
    """An explorer whose every change is solved and drawn before the call returns."""

    def __init__(self, link="", registry=REGISTRY):
        self.explorer = Explorer(State(registry))
        self.state = self.explorer.state
        with at_once():
            address.restore(self.state, links.decode(link), self.explorer.lessons)
            self.explorer.start()
        self.root = self.explorer.__panel__().get_root(Document())

    @property
    def view(self):
        return self.explorer.views[self.state.view]

    def choose(self, **choices):
        with at_once():
            self.state.param.update(choices)

    def plots(self, layer):
        """The plots on the page that have a layer of this label."""
        figures = [*self.root.select({"type": Plot}), *map(as_in_a_browser, self.root.select({"name": "LightPlot"}))]
        return [Drawn(plot) for plot in figures if list(plot.select({"name": layer}))]


def as_in_a_browser(light_plot):
    """The figure that a LightPlot's drawing and numbers make. A browser test holds its script to the same."""
    item, numbers = json.loads(light_plot.data.drawing), json.loads(light_plot.data.numbers)
    (figure,) = Document.from_json(item["doc"]).roots
    for label, columns in numbers["layers"].items():
        figure.select_one({"name": label}).data.update(columns)
    for name, (start, end) in numbers["limits"].items():
        axis = figure.x_range if (name == "xlim") != item["is_on_its_side"] else figure.y_range
        axis.update(start=start, end=end)
    return figure


class Drawn:
    """What one plot draws, read from its Bokeh models."""

    def __init__(self, plot):
        self.figure = plot if isinstance(plot, Plot) else hv.render(plot, backend="bokeh")

    def renderer(self, layer):
        (found,) = [each for each in self.figure.renderers if getattr(each, "data_source", each).name == layer]
        assert found.visible
        return found

    def __getitem__(self, layer):
        return self.renderer(layer).data_source.data

    @property
    def title(self):
        return self.figure.title.text

    @property
    def labels(self):
        return self.figure.xaxis[0].axis_label, self.figure.yaxis[0].axis_label

    @property
    def xlim(self):
        return self.figure.x_range.start, self.figure.x_range.end

    @property
    def ylim(self):
        return self.figure.y_range.start, self.figure.y_range.end

    @property
    def colour_bar(self):
        """Its title and its limits."""
        bar = self.figure.select_one({"type": ColorBar})
        return bar.title, (bar.color_mapper.low, bar.color_mapper.high)

    def extent(self, layer):
        """West, south, east and north of an image."""
        x, y, width, height = (self[layer][name][0] for name in ("x", "y", "dw", "dh"))
        return x, y, x + width, y + height


def figure_at(link, content, registry=REGISTRY):
    """The result and the figure of one part of a view, and each of its subplots as drawn."""
    named, refused = links.parse(links.decode(link), registry)
    choices, notes = choices_for(registry, named)
    assert not refused + notes
    result = content.analysis.result(choices)
    figure = content.figure(result, choices)
    return result, figure, {subplot.name: Drawn(subplot.draw(**subplot.limits)) for subplot in figure.subplots}
