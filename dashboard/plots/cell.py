"""The inside of one cell: its balance as arrows, its profiles, its iteration and its limits."""

from dataclasses import dataclass

import holoviews as hv
import numpy as np
import pandas as pd

from dashboard.compute.inputs.screen import Span
from dashboard.plots import hooks, style
from dashboard.plots.labels import FLUX_UNIT, number
from dashboard.plots.layers import curve, dots
from sebs_core.analysis import Trace, temperature_profile, wind_profile
from sebs_core.variables import VARIABLES

_UP, _DOWN = 1, -1
_ARROWS = {
    "shortwave_down": (0, _DOWN),
    "shortwave_up": (1, _UP),
    "longwave_down": (2, _DOWN),
    "longwave_up": (3, _UP),
    "net_radiation": (4.5, _DOWN),
    "sensible_heat": (5.5, _UP),
    "latent_heat": (6.5, _UP),
    "ground_heat": (7.5, _DOWN),
    "canopy_storage": (8.5, _DOWN),
}
"""Each arrow's place along x, and the way that it points when its flux is positive."""
_STORED = ("ground_heat", "canopy_storage")
_ARROW_OUTLINE = 0.16 * np.array([-1, -1, -2.2, 0, 2.2, 1, 1])
"""From the arrow's axis, at its tail, neck, barb, tip, barb, neck and tail."""
_FIRST_LINE, _SECOND_LINE = -0.45, -0.8
"""The heights of the words under the limits."""
_SOIL_COLOUR = "#8b6b43"
_SENSIBLE_COLOUR = style.FLUX_COLOURS["sensible_heat"]
_LATENT_COLOUR = style.FLUX_COLOURS["latent_heat"]


def _fluxes(trace: Trace) -> dict[str, float]:
    """Return the flux of each arrow. The canopy's storage has one only in a scheme that stores heat."""
    radiation = {
        "shortwave_down": trace.cell.shortwave_down,
        "shortwave_up": trace.fluxes.shortwave_up,
        "longwave_down": trace.cell.longwave_down,
        "longwave_up": trace.fluxes.longwave_up,
    }
    return {name: float(flux) for name, flux in (radiation | trace.balance).items()}


def arrow_ends(trace: Trace) -> dict[str, float]:
    """Return how far each arrow reaches from the surface. The heat that is stored lies below it, and the rest above."""
    return {name: -abs(flux) if name in _STORED else abs(flux) for name, flux in _fluxes(trace).items()}


def arrows(trace: Trace, size: style.Size, *, ylim: Span) -> hv.Overlay:
    """Draw each flux as an arrow that is as long as the flux, and points the way that the energy flows."""
    fluxes = _fluxes(trace)
    ends = arrow_ends(trace)
    shown = {name: _ARROWS[name] for name in fluxes}
    last_place = max(place for place, _ in shown.values())
    height = ylim[1] - ylim[0]
    outlines = []
    values = []
    for name, (place, positive_way) in shown.items():
        points_down = positive_way * fluxes[name] < 0
        tail, tip = sorted((0, ends[name]), reverse=points_down)
        neck = tip - np.sign(tip - tail) * min(0.06 * height, abs(tip - tail))
        colour = style.FLUX_COLOURS.get(name, style.NEUTRAL)
        heights = np.array([tail, neck, neck, tip, neck, neck, tail])
        outlines.append({"x": place + _ARROW_OUTLINE, "y": heights, "flux": fluxes[name], "colour": colour})
        values.append((place, max(ends[name], 0) + 0.01 * height, number(fluxes[name], 0), colour))

    labels = hv.Labels(values, vdims=["text", "colour"], label="Values")
    layers = [
        style.with_style(hv.HSpan(ylim[0], 0, label="Soil"), color=_SOIL_COLOUR, alpha=0.22, line_alpha=0),
        style.with_style(
            hv.Polygons(outlines, vdims=["flux", "colour"], label="Arrows"), color="colour", line_color=None
        ),
        style.bold_labels(labels, text_color="colour", text_baseline="bottom"),
    ]
    plot = style.chart(
        layers,
        size,
        "The balance, to scale",
        xlim=(-0.6, last_place + 0.6),
        ylim=ylim,
        xlabel="",
        ylabel=FLUX_UNIT,
        xticks=[(place, VARIABLES[name].symbol) for name, (place, _) in shown.items()],
        gridstyle={"xgrid_ticker": [3.75], "xgrid_line_color": style.NEUTRAL, "xgrid_line_alpha": 0.6},
    )
    return style.add_hooks(plot, hooks.tick_text("yaxis", "return Math.abs(tick)"))


@dataclass(frozen=True, eq=False)
class Profile:
    """The wind or the temperature, from its roughness length up to its sensor."""

    title: str
    axis_label: str
    colour: str
    roughness_name: str
    rows: pd.DataFrame
    """`height` above the displacement height, and the `actual` and the `neutral` value there."""

    @classmethod
    def of_wind(cls, trace: Trace) -> "Profile":
        """Return the wind's profile, which starts from zero at the roughness length for momentum."""
        bottom = float(trace.layer.z0m)
        heights = np.geomspace(1.05 * bottom, float(trace.layer.zu), 40)
        rows = pd.DataFrame({"height": np.r_[bottom, heights]})
        for column, inverse_length in _stabilities(trace).items():
            rows[column] = np.r_[0, wind_profile(trace, heights, inverse_length)]
        return cls("Wind", "m/s", style.TEAL, "z0m", rows)

    @classmethod
    def of_temperature(cls, trace: Trace) -> "Profile":
        """Return the potential temperature's profile, which starts at the roughness length for heat."""
        bottom = float(trace.z0h)
        heights = np.geomspace(10 * bottom, float(trace.layer.zt), 40)
        rows = pd.DataFrame({"height": np.r_[bottom, heights]})
        for column, inverse_length in _stabilities(trace).items():
            rows[column] = np.r_[trace.cell.surface_temperature, temperature_profile(trace, heights, inverse_length)]
        return cls("Temperature", "Potential (K)", _SENSIBLE_COLOUR, "z0h", rows)

    @property
    def ends(self) -> pd.DataFrame:
        """The rows at the roughness length and at the sensor."""
        return self.rows.iloc[[0, -1]]


def _stabilities(trace: Trace) -> dict[str, float]:
    """Return the inverse Obukhov length of the air as it is, and of neutral air."""
    return {"actual": 1 / trace.fluxes.obukhov_length, "neutral": 0.0}


def profile_plot(profile: Profile, size: style.Size, *, xlim: Span) -> hv.Overlay:
    """Draw a profile against the logarithm of height, with that of neutral air dashed."""
    bottom, top = profile.ends["height"]
    room_for_a_label = (top / bottom) ** 0.16
    power_below = 10 ** np.floor(np.log10(bottom / room_for_a_label))
    power_above = 10 ** np.ceil(np.log10(top * room_for_a_label))
    ylim = power_below, power_above
    lift = (ylim[1] / ylim[0]) ** 0.07
    names = (profile.ends["actual"], [bottom / lift, top * lift], [profile.roughness_name, "sensor"])
    layers = [
        curve(profile.rows, "neutral", "height", "Neutral", style.NEUTRAL, line_width=1.5, line_dash="dashed"),
        curve(profile.rows, "actual", "height", "Profile", profile.colour, line_width=2.5),
        dots(profile.ends, "actual", "height", "Ends", profile.colour, size=8),
        style.bold_labels(hv.Labels(names, label="Names"), text_color=style.NEUTRAL),
    ]
    axes = {"xlim": xlim, "ylim": ylim, "logy": True, "xlabel": profile.axis_label, "ylabel": "Height above d0 (m)"}
    return style.add_hooks(style.chart(layers, size, profile.title, **axes), hooks.few_ticks(x=3))


def heat_by_step(trace: Trace) -> list[float]:
    """Return the sensible heat at each step of the search for the air's stability."""
    return [float(step.similarity) for step in trace.steps]


def iteration(trace: Trace, size: style.Size, *, ylim: Span) -> hv.Overlay:
    """Draw the sensible heat as the search converges."""
    rows = pd.DataFrame({"heat": heat_by_step(trace)}).rename_axis("step").reset_index()
    layers = [
        curve(rows, "step", "heat", "Iteration", _SENSIBLE_COLOUR),
        dots(rows, "step", "heat", "Steps", _SENSIBLE_COLOUR, size=7),
    ]
    last = max(len(rows) - 1, 6)
    axes = {"xlim": (-0.3, last + 0.3), "ylim": ylim, "xlabel": "Step; 0 is neutral air", "ylabel": f"H ({FLUX_UNIT})"}
    return style.add_hooks(style.chart(layers, size, "The iteration converging", **axes), hooks.few_ticks(y=3))


@dataclass(frozen=True)
class BoundedFlux:
    """The flux that the wet and dry limits hold: H by day, and LE at night."""

    by_day: bool
    wet: float
    dry: float
    unbounded: float
    bounded: float
    ceiling: float | None = None
    """The value at which LE meets its ceiling, if it has one by day."""

    @classmethod
    def of(cls, trace: Trace) -> "BoundedFlux":
        """Return the bounded flux of a traced cell, with its limits and its value without them, in W/m²."""
        terms = trace.terms
        fluxes = trace.fluxes
        ceiling = trace.ceiling
        if terms.available > 0:
            return cls(
                by_day=True,
                wet=float(terms.wet_sensible),
                dry=float(terms.available),
                unbounded=float(terms.weighed),
                bounded=float(fluxes.sensible_heat),
                ceiling=None if ceiling is None else float(terms.available - ceiling.highest),
            )
        return cls(
            by_day=False,
            wet=float(terms.wet_latent),
            dry=0.0,
            unbounded=float(terms.available - terms.weighed),
            bounded=float(fluxes.latent_heat),
        )

    @property
    def values(self) -> list[float]:
        """All that its plot must have room for."""
        values = [self.wet, self.dry, self.unbounded]
        return values if self.ceiling is None else [*values, self.ceiling]


def limits_plot(flux: BoundedFlux, size: style.Size, *, xlim: Span) -> hv.Overlay:
    """Draw a flux between its limits. An open circle shows where it would be without them."""
    symbol = "H" if flux.by_day else "LE"
    colour = _SENSIBLE_COLOUR if flux.by_day else _LATENT_COLOUR
    when = "" if flux.by_day else ", at night"
    result = f"{symbol} = {number(flux.bounded, 0)}"
    if abs(flux.unbounded - flux.bounded) >= 0.05:
        result += f", not {number(flux.unbounded, 0)}"
    limits_are_close = abs(flux.wet - flux.dry) < 0.2 * (xlim[1] - xlim[0])

    marks = [
        (flux.wet, 0, style.NEUTRAL, 1, "diamond"),
        (flux.dry, 0, style.NEUTRAL, 1, "diamond"),
        (flux.unbounded, 0, colour, 0, "circle"),
        (flux.bounded, 0, colour, 1, "circle"),
    ]
    words = [
        (flux.wet, _FIRST_LINE, f"wet {number(flux.wet, 0)}", style.NEUTRAL),
        (flux.dry, _SECOND_LINE if limits_are_close else _FIRST_LINE, f"dry {number(flux.dry, 0)}", style.NEUTRAL),
        (flux.bounded, 0.55, result, colour),
    ]
    if flux.ceiling is not None:
        marks.insert(0, (flux.ceiling, 0, _LATENT_COLOUR, 1, "triangle"))
        is_crowded = min(abs(flux.ceiling - flux.wet), abs(flux.ceiling - flux.dry)) < 0.3 * (xlim[1] - xlim[0])
        words.append(
            (
                flux.ceiling,
                _SECOND_LINE if is_crowded else _FIRST_LINE,
                "LE at its ceiling",
                _LATENT_COLOUR,
            )
        )
    between = hv.Rectangles([(min(flux.wet, flux.dry), -0.16, max(flux.wet, flux.dry), 0.16)], label="Range")
    points = hv.Points(marks, vdims=["colour", "filled", "shape"], label="Limits")
    layers = [
        style.with_style(between, color=style.NEUTRAL, alpha=0.25, line_color=None),
        style.with_style(points, color="colour", fill_alpha="filled", marker="shape", size=13, line_width=2),
        style.bold_labels(hv.Labels(words, vdims=["text", "colour"], label="Values"), text_color="colour"),
    ]
    axes = {"xlim": xlim, "ylim": (-1, 1.1), "xlabel": f"{symbol} ({FLUX_UNIT})", "yaxis": None, "show_grid": False}
    return style.chart(layers, size, f"{symbol} between its wet and dry limits{when}", **axes)
