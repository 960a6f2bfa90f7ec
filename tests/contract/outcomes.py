"""Boils a result down to a few numbers and labels, which change if any of its values changes or moves.

Sentences are left out, as their wording is not promised.
"""

import contextlib
import io
import json
import zlib

import numpy as np

import dashboard
from dashboard import cli
from dashboard.cli.serve import registry_for
from dashboard.lessons.files import read_lessons
from dashboard.page import address
from dashboard.session.computation import at_once
from dashboard.session.state import State
from dashboard.sharing import links
from sebs_core import InputError
from tests.conftest import DATA

ATTRIBUTES = ("scheme", "perturbation", "simulated", "sebs_format", "time_step", "utc_offset", "period", "reference")
SENTENCES = ("notes", "samples")


def located(source):
    return str(DATA / source.removeprefix("data/")) if source.startswith("data/") else source


def of_variable(variable):
    """Its dimensions and unit; then its count, mean, spread and a mean that weighs each position differently."""
    heading = f"({', '.join(variable.dims)}) {variable.attrs.get('units', '')}".strip()
    values = variable.values.ravel()
    if values.dtype.kind == "M":
        values = values.astype("datetime64[s]")
    if values.dtype.kind not in "fiub":
        return [heading, f"{values[0]} to {values[-1]}, {zlib.crc32('|'.join(map(str, values)).encode()):x}"]
    known = np.isfinite(values)
    if not known.any():
        return [heading, 0]
    weights = np.linspace(0, 1, len(values) + 1)[1:][known] ** 2
    values = values[known].astype(float)
    moments = values.mean(), values.std(), np.average(values, weights=weights)
    return [heading, int(known.sum()), *(float(f"{moment:.6g}") for moment in moments)]


def of_dataset(data):
    attributes = {name: str(data.attrs[name]) for name in ATTRIBUTES if name in data.attrs}
    return attributes | {str(name): of_variable(variable) for name, variable in data.variables.items()}


def of_view_numbers(source, link):
    try:
        numbers = dashboard.view_numbers(link, located(source))
    except InputError:
        return "refused"
    if "Scorecard" in numbers:  # It gains an entry with each new preset, which `sebs validate` records.
        numbers["Scorecard"] = numbers["Scorecard"].drop_sel(model="constrained")
    return {title: of_dataset(data) for title, data in numbers.items()}


def of_page(source, link):
    """The address that the page settles on, and whether it shows a notice."""
    registry = registry_for(located(source))
    with at_once():
        state = State(registry)
        address.restore(state, links.decode(link), read_lessons(registry)[0])
        state.start()
    return {"address": links.query_of(state, registry), "notice": bool(state.notice)}


def of_command(command):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            cli.main([located(word) for word in command.split()])
        except SystemExit as stop:
            assert not stop.code, command
    return _without_sentences(json.loads(printed.getvalue()))


def _without_sentences(value):
    if not isinstance(value, dict):
        return float(f"{value:.6g}") if isinstance(value, float) else value
    return {key: type(item).__name__ if key in SENTENCES else _without_sentences(item) for key, item in value.items()}
