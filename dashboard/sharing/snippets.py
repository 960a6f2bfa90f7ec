"""A few lines of Python that give a view's numbers and its plot. What they are said to print is the view's own."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dashboard.compute.choices import SWITCHES
from dashboard.compute.grids.basemap import PLATEAU_EDGE
from dashboard.compute.grids.flux_maps import FluxMap
from dashboard.compute.inputs.quantities import SOLVED
from dashboard.compute.inputs.selection import Scenario
from dashboard.compute.places.cell_trace import CellTrace
from dashboard.plots.labels import marked_if_simulated
from dashboard.session.state import State
from dashboard.session.user_data import UPLOADED
from dashboard.sharing import links
from dashboard.sharing.exports import exports_of
from dashboard.sharing.labelling import Export
from sebs_core.required_inputs import absent_inputs
from sebs_core.variables import BALANCE, VARIABLES

_NOT_IN_A_SNIPPET = ("dataset", "region", "lesson", "step", "answered", "zoom")
_SHOWS_IN_A_NOTEBOOK = "  # shows in a notebook"


def python_for(state: State, results: Sequence[Any]) -> str:
    """Return the Python for a view's results. It calls the solver itself where a few lines can do that."""
    main_result = results[0]
    if isinstance(main_result, CellTrace):
        return _code_for_cell(main_result)
    if isinstance(main_result, FluxMap) and _is_a_plain_mean(main_result, state):
        lines = _lines_for_map(main_result, state)
    else:
        lines = _lines_from_link(exports_of(results), state)
    if state.dataset == UPLOADED:
        lines.insert(0, "# Run this beside your files, and save any site file that you changed in the Data tab.")
    return "\n".join(lines)


def _literal(value: Any) -> str:
    """Write a value as Python, with double quotes, so that no name can end its string."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(key)}: {_literal(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, str | Path):
        return json.dumps(str(value), ensure_ascii=False)
    return f"{value:.7g}" if isinstance(value, float) else repr(value)


def _keywords(values: Mapping[str, Any]) -> list[str]:
    return [f"{name}={_literal(value)}" for name, value in values.items()]


def _opening_arguments(state: State, **more: Any) -> str:
    """Write the arguments with which `open_dataset` opens the data set that is shown."""
    sources, options = state.origin
    given = {name: value for name, value in (vars(options) | more).items() if value}
    return ", ".join([_literal(sources[0] if len(sources) == 1 else sources), *_keywords(given)])


def _print_line(expression: str, value: float, units: str, simulated: bool, is_estimate: bool = False) -> str:
    """Write a line that prints an expression, with a comment that says what it prints."""
    words = marked_if_simulated("" if units == "1" else units, simulated).strip()
    if is_estimate:
        words += " so far: the map is still an estimate"
    return f'print(f"{{float({expression}):.4g}}")  # {value:.4g} {words}'.replace("\n", " ").rstrip()


def _solve_call(scenario: Scenario) -> str:
    arguments: dict[str, Any] = {"scheme": scenario.scheme}
    if scenario.rmses:
        arguments["perturbation"] = scenario.perturbation
    return f"sebs_core.solve(inputs, {', '.join(_keywords(arguments))})"


def _link_of(state: State) -> str:
    """Return the link to the view, with its scheme in full, since the reader's default may be another."""
    query = links.query_of(state, state.registry) | {"view": state.view, "scheme": state.scheme}
    query = {name: text for name, text in query.items() if name not in (*_NOT_IN_A_SNIPPET, *SWITCHES.values())}
    return links.encode(query | {name: "true" for name in SWITCHES.values() if getattr(state, name)})


def _lines_from_link(exports: Sequence[Export], state: State) -> list[str]:
    """Write the lines that get a view's numbers from `view_numbers`, print one of them, and plot them."""
    export = exports[0]
    numbers = export.numbers()
    name = export.headline or str(next(iter(numbers)))
    labels = export.headline_labels
    plot = next((each for each in exports if each.plot), None)
    plot_call = "" if plot is None else plot.plot.format(data=f"numbers[{_literal(plot.title)}]")
    if state.view == "sensitivity":
        flux = state.variable_among(BALANCE)
        name = f"{flux}_change"
        plot_call = f"{plot_call.removesuffix(')')}, {_literal(flux)})"

    values = numbers[name].sel(labels)
    selection = f".sel({', '.join(_keywords(labels))})" if labels else ""
    simulated = numbers.attrs["simulated"] == "true"
    expression = "values.mean()" if values.ndim else "values"
    units = values.attrs.get("units", "1")
    is_estimate = "_estimate" in export.name
    lines = [
        "import dashboard",
        "",
        f"link = {_literal(_link_of(state))}",
        f"numbers = dashboard.view_numbers(link, {_opening_arguments(state)})  # xarray Datasets, by title",
        f"values = numbers[{_literal(export.title)}][{_literal(name)}]{selection}",
        _print_line(expression, float(values.mean()), units, simulated, is_estimate),
    ]
    if plot_call:
        lines.append(f"dashboard.{plot_call}{_SHOWS_IN_A_NOTEBOOK}")
    return lines


def _is_a_plain_mean(result: FluxMap, state: State) -> bool:
    """Say whether a map is the mean of one of the solver's results, over a run of steps on a plain grid."""
    request = result.request
    first, last = result.span
    loaded = request.loaded
    grid = loaded.need_grid()
    is_unbroken = np.count_nonzero((loaded.times >= first) & (loaded.times <= last)) == result.mean.steps
    is_solved = request.variable in SOLVED and request.variable != "evaporative_fraction" and not absent_inputs(grid)
    is_one_map = request.layer in ("sebs", "change") and not request.by_hour
    is_plain_grid = "lat" in grid.dims and loaded.stride == 1
    can_be_masked = not state.mask_lowlands or ("elevation" in grid and grid["elevation"].ndim == 2)
    return bool(is_unbroken and is_solved and is_one_map and is_plain_grid and can_be_masked)


def _lines_for_map(result: FluxMap, state: State) -> list[str]:
    """Write the lines that open the data, solve the map's steps, print their mean, and plot it."""
    request = result.request
    first, last = result.span
    box = state.box
    loaded = request.loaded
    name = request.variable
    arguments = _opening_arguments(state, inputs="grid") if loaded.towers else _opening_arguments(state)
    lines = [
        "import numpy as np",
        "import dashboard, data_catalog, sebs_core",
        "",
        f"inputs = data_catalog.open_dataset({arguments})",
        f'inputs = inputs.sel(time=slice("{first}", "{last}"))  # UTC',
        f"fluxes = {_solve_call(request.scenario)}",
    ]
    shown = name
    expression = f'fluxes["{name}"]'
    if request.layer == "change":
        shown = f"{name}_change"
        lines.append(f"before = {_solve_call(request.baseline)}")
        expression = f'(fluxes["{name}"] - before["{name}"])'
    field = f'field = {expression}.mean("time")'
    if state.mask_lowlands:
        field += f'.where(inputs["elevation"] >= {PLATEAU_EDGE:g})'
    if box:
        field += f".sel(lat=slice({box.south!r}, {box.north!r}), lon=slice({box.west!r}, {box.east!r}))"

    variable = VARIABLES[name]
    mean = result.box_mean(box, state.mask_lowlands)[0] / variable.scale
    lines += [
        f"{field}.compute()",
        'mean = field.weighted(np.cos(np.radians(field["lat"]))).mean()',
        _print_line("mean", mean, variable.units, loaded.sources.simulated, not result.mean.exact),
    ]
    if not np.isnan(mean):
        dataset = f'field.to_dataset(name="{shown}").assign_attrs(fluxes.attrs)'
        lines.append(f'dashboard.flux_map({dataset}, "{shown}"){_SHOWS_IN_A_NOTEBOOK}')
    return lines


def _code_for_cell(found: CellTrace) -> str:
    """Write the Python that lists one cell's inputs and solves them."""
    inputs = _keywords({name: value for name, value in found.perturbed.items() if not np.isnan(value)})
    scheme = found.request.scenario.scheme.replace("+mean-day", "")
    title = " ".join(found.title.splitlines())
    lines = [
        "import sebs_core, xarray",
        "",
        f"# {title}, in SI units, with every edit and perturbation",
        "cell = dict(",
        *(f"    {', '.join(inputs[start : start + 3])}," for start in range(0, len(inputs), 3)),
        ")",
        f"fluxes = sebs_core.solve(xarray.Dataset(cell), scheme={_literal(scheme)})",
        _print_line("fluxes['sensible_heat']", float(found.trace.fluxes.sensible_heat), "W m-2", simulated=False),
    ]
    return "\n".join(lines)
