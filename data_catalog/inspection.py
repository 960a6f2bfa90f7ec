"""What was recognised, converted, assumed, masked and missing in opened data."""

from typing import NamedTuple

import xarray as xr

from data_catalog.parts import Provenance, name_of
from data_catalog.sources import Sources, with_solver_assumptions
from sebs_core import required_inputs, timestep
from sebs_core.assumptions import WARNING_PREFIX, assumptions_of
from sebs_core.variables import BALANCE

_SMALLEST_GAP = 0.005
"""The share of a record's steps below which a gap would be shown as 0%, and so is not mentioned."""


class Report(NamedTuple):
    """A description of one grid or tower, ready to be shown."""

    name: str
    format: str
    extent: str
    """Its size, time step and period, in words."""
    read: dict[str, str]
    """Each variable, with the column or field and the unit that it came from. That is empty if it was derived."""
    remarks: dict[str, list[str]]
    """Sentences about the data, by heading."""


def reports(sources: Sources, scheme: str) -> list[Report]:
    """Describe the grid, each tower and each cell, with the assumptions that solving with this scheme would add."""
    cell_titles = {id(cell): f"{name_of(cell)}, at {tower}" for tower, cell in sources.cells.items()}
    found = []
    for data in sources.datasets:
        title = cell_titles.get(id(data), name_of(data))
        provenance = sources.provenance.get(name_of(data), Provenance())
        read = {name: provenance.read_as.get(name, "") for name in map(str, data)}
        remarks = _remarks(with_solver_assumptions(data, scheme))
        found.append(Report(title, provenance.format, _extent(data), read, remarks))
    return found


def warnings_of(sources: Sources) -> list[str]:
    """Return the assumptions that the user should be warned of."""
    return [assumption for assumption in sources.assumptions() if WARNING_PREFIX in assumption]


def _remarks(data: xr.Dataset) -> dict[str, list[str]]:
    """Sort what there is to say under headings, and leave out the headings with nothing under them.

    A saved result keeps its assumptions as plain sentences, so their kind is told from their words.
    """
    warnings, masked, assumed = [], [], []
    for assumption in assumptions_of(data):
        if assumption.startswith(WARNING_PREFIX):
            warnings.append(_as_sentence(assumption.removeprefix(WARNING_PREFIX)))
        elif "masked" in assumption:
            masked.append(assumption)
        else:
            assumed.append(assumption)

    is_saved_result = any(name in data for name in BALANCE)
    lacking = [] if is_saved_result else required_inputs.missing_input_lines(data)
    remarks = {"Lacking": lacking, "Warnings": warnings, "Masked": masked, "Gaps": _gaps(data), "Assumed": assumed}
    return {heading: sentences for heading, sentences in remarks.items() if sentences}


def _as_sentence(text: str) -> str:
    """Begin with a capital, unless the first word is a variable's name."""
    first_word, _, _ = text.partition(" ")
    return text if "_" in first_word else text[:1].upper() + text[1:]


def _gaps(data: xr.Dataset) -> list[str]:
    """Say how much of each input a tower lacks. A grid would have to be read whole, so its gaps are counted later."""
    if "station" not in data.coords:
        return []
    gaps = []
    for name in required_inputs.REQUIRED:
        share = float(data[name].isnull().mean()) if name in data else 0.0
        if share >= _SMALLEST_GAP:
            gaps.append(f"{name} {share:.0%}")
    if not gaps:
        return []
    return [f"Steps without a value: {', '.join(gaps)}."]


def _extent(data: xr.Dataset) -> str:
    sizes = " × ".join(f"{size:,} {dim}" for dim, size in data.sizes.items())
    if "time" not in data.dims:
        return sizes
    times = data.indexes["time"]
    step = timestep.describe(timestep.time_step(data))
    return f"{sizes}; {step}, {times[0]:%Y-%m-%d %H:%M} to {times[-1]:%Y-%m-%d %H:%M} UTC"
