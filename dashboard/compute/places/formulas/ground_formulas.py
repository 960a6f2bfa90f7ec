"""The equations that lead from net radiation to the available energy, by way of the ground and the canopy."""

import math

from dashboard.compute.places.formulas.notation import FLUX, Equation, Symbol
from sebs_core import physics
from sebs_core.analysis import Trace

_REMARKS = {
    "course": "G0 follows the course of the day, which the sliders leave as it is.",
    "none": "Over whole days the ground gives back what it takes, so G0 is zero.",
    "hour": "The data do not show this day’s course, so G0 is a share of Rn that depends on the hour.",
    "shade": "The data do not show this day’s course, so G0 is a share of Rn.",
    "fixed": "On water and ice this scheme keeps its fixed share of Rn for G0.",
}
"""What to say of each rule, if the ground has its own clock."""
_CONTEXT = {
    "shortwave_departure": ("sw_departure", "SW′_↓", "downward shortwave less its mean over 24 hours", FLUX),
    "surface_temperature_departure": ("warmth", "T′_s", "surface temperature less its mean over 24 hours", "K"),
    "surface_warming": ("warming", "dT/dt", "warming of the surface", "K/h"),
    "solar_hour": ("hour", "t", "solar time", "h"),
}
"""For each thing that may be known of the cell's day: its name in expressions, and its letters, meaning and unit."""


def symbols(trace: Trace) -> dict[str, Symbol]:
    """Return the symbols of the ground and the canopy, with those of the day's course that are known."""
    cell = trace.cell
    shade = physics.ground_shade(cell.leaf_area_index, cell.canopy_height, *trace.scheme.shading)
    table = {
        "pi": Symbol("π", "half a turn", "", math.pi),
        "omega": Symbol("ω", "angular speed of the day", "1/h", 1 / physics.HOURS_PER_RADIAN),
        "shade": Symbol("s", "the share of heat that the canopy lets through", "", shade),
        "storage": Symbol("S", "heat stored in the canopy", FLUX, cell.canopy_storage),
    }
    for variable, value in trace.context.items():
        name, letters, meaning, unit = _CONTEXT[variable]
        table[name] = Symbol(letters, meaning, unit, value)
    return table


def equations(trace: Trace) -> list[Equation]:
    """Return the ground's heat or its share of net radiation, any storage, and the energy that they leave."""
    scheme = trace.scheme
    if scheme.ground_clock:
        stage = _clock_equations(trace)
        available = "rn - ground"
    else:
        stage = [Equation("ratio", _ratio(trace))]
        available = "(1 - ratio) * rn"
    if scheme.canopy_storage:
        storage = f"{scheme.canopy_capacity:g} * h * warming" if _stores_heat(trace) else ""
        stage.append(Equation("storage", storage))
        available += " - storage"
    return [*stage, Equation("available", available)]


def _stores_heat(trace: Trace) -> bool:
    """Say whether the warming of the surface is known, which it is not in a scene or in a mean over whole days."""
    return "surface_warming" in trace.context and any(trace.context.values())


def _shade(trace: Trace) -> str:
    extinction, height_scale = trace.scheme.shading
    return f"exp(-{extinction:g} * lai) / (1 + h / {height_scale:g})"


def _ratio(trace: Trace) -> str:
    """Return the expression of G0/Rn in a scheme whose ground has no clock. A fixed share has none."""
    expressions = {
        "cover": "0.315 - 0.265 * fc",
        "shade": f"{physics.UNSHADED_RATIO:g} * {_shade(trace)}",
    }
    return expressions.get(trace.ground_rule, "")


def _clock_equations(trace: Trace) -> list[Equation]:
    """Return the equations of a ground that has its own clock, which depend on what the data show of the day."""
    shade = Equation("shade", _shade(trace))
    as_a_share = Equation("ground", "ratio * rn")
    shaded_ratio = f"{physics.UNSHADED_RATIO:g} * shade"
    match trace.ground_rule:
        case "course":
            sunlight_share, coupling = trace.scheme.ground_response
            from_sunlight = f"{sunlight_share:g} * sw_departure"
            from_warmth = f"{coupling:g} * (warmth + warming / omega)"
            return [shade, Equation("ground", f"shade * (1 - albedo) * ({from_sunlight} + {from_warmth})")]
        case "hour":
            peak, period = physics.RATIO_PEAK_HOUR, physics.RATIO_PERIOD
            wave = f"max(cos(2 * pi * (hour - {peak:g}) / {period:.5g}), 0)"
            return [shade, Equation("ratio", f"{shaded_ratio} * {wave}"), as_a_share]
        case "shade":
            return [shade, Equation("ratio", shaded_ratio), as_a_share]
        case "fixed":
            return [Equation("ratio", ""), as_a_share]
    return [Equation("ground", "")]


def remarks(trace: Trace) -> list[str]:
    """Say where the ground's heat comes from if it has its own clock, and why a canopy stores nothing."""
    sentences = []
    if trace.scheme.ground_clock:
        sentences.append(_REMARKS[trace.ground_rule])
    if trace.scheme.canopy_storage and not _stores_heat(trace):
        sentences.append("The data show no warming, so the canopy stores nothing.")
    return sentences
