"""Seeded random changes of the controls, on each kind of data set. A view may decline, but never fail."""

import itertools
import random

import param
import pytest

from dashboard.compute.choices import FIELDS
from dashboard.compute.grids import means
from dashboard.compute.inputs.registry import Registry
from dashboard.compute.places.cell_trace import INPUTS, CellTrace
from dashboard.session.computation import at_once
from dashboard.sharing.exports import exports_of
from data_catalog.grids.geometry import Box
from sebs_core.analysis import ensemble
from sebs_core.perturbation import RMSE
from sebs_core.variables import VARIABLES
from tests.explorers import Headless
from tests.samples import own_sources


def change_something(state, choices):
    selectors = [name for name, field in state.param.objects().items() if getattr(field, "objects", None)]
    switches = [name for name in FIELDS if isinstance(state.param[name], param.Boolean) and name != "answered"]
    latitude, longitude = (choices.choice(state.loaded.main[axis].values.ravel()).item() for axis in ("lat", "lon"))
    match choices.choice(
        ["view", "view", "select", "select", "select", "switch", "slide", "move", "place", "pin", "edit"]
    ):
        case "view":
            state.view = choices.choice(state.param.view.objects)
        case "select":
            name = choices.choice(selectors)
            if name != "inputs" or len(state.loaded.input_choices) > 1:
                setattr(state, name, choices.choice(state.param[name].objects))
        case "switch":
            setattr(state, choices.choice(switches), choices.random() < 0.5)
        case "slide":
            setattr(state, choices.choice(list(RMSE)), choices.choice([-2, 0, 0.7, 2]))
        case "pin":
            state.toggle_pin()
        case "edit":
            name = choices.choice(INPUTS)
            state.param.update(view="cell", edits=((name, float(choices.choice(VARIABLES[name].valid))),))
        case "move":
            state.move(choices.choice([-1, 1]))
        case "place" if state.loaded.grid is not None:
            state.param.update(place=(latitude, longitude), box=Box(longitude - 1, latitude - 1, longitude, latitude))


@pytest.mark.parametrize(
    "kind",
    [
        *(
            "plateau-simulated",
            "tibet-towers-2007 gldas-2022",
            "wrf-tibet",
            "valley-simulated",
            "plateau-decade-simulated",
            "landsat-sudan",
            "everest-dem",
        ),
        *("tower and 3-hourly grid", "tower without inputs", "one cell", "saved result"),
    ],
)
def test_no_view_fails(kind, request, tmp_path, caplog, monkeypatch):
    sources = own_sources(kind, tmp_path)
    if sources is None and not kind.endswith("simulated"):
        request.getfixturevalue("data")
    monkeypatch.setattr(ensemble, "MEMBERS", 2)
    stream = means.stream
    monkeypatch.setattr(means, "stream", lambda task: itertools.islice(stream(task), 1))  # Estimates are enough.
    app, choices = Headless(registry=Registry(list(map(str, sources or kind.split())))), random.Random(kind)
    assert not app.state.notice

    shown = []
    for _ in range(36):
        with at_once():
            change_something(app.state, choices)
        wanted = [section for section in app.view.sections if section.request() is not None]
        assert wanted
        for section in wanted:
            assert (section.result is None) != (section.computation.problem is None)
            assert section.result is None or section.result.request == section.request()
        shown += app.view.results()
    assert len(app.explorer.views) >= 3
    assert not [record.exc_info or record.message for record in caplog.records if record.levelname == "ERROR"]

    if kind == "tower without inputs":
        shown = [result for result in shown if not isinstance(result, CellTrace)]
        assert not shown
    else:
        one_of_each_kind = {type(result): result for result in shown}.values()
        exports = exports_of(one_of_each_kind)
        assert exports
        assert all(export.numbers().data_vars for export in exports)
