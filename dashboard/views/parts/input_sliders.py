"""A slider for each input of one cell."""

from dataclasses import dataclass

import numpy as np
import panel as pn

from dashboard.compute.inputs.selection import short_title
from dashboard.compute.places.cell_trace import INPUTS, CellTrace
from dashboard.session.state import State
from dashboard.widgets.sliders import Slider, Sliders
from sebs_core.variables import VARIABLES


@dataclass(frozen=True)
class Scale:
    """The ends of a slider and its step, in SI units. On a logarithmic one the step is in powers of ten."""

    low: float
    high: float
    step: float = 0.02
    is_logarithmic: bool = False

    def position(self, value: float) -> float:
        """Return where the slider stands for a value."""
        within = float(np.clip(value, self.low, self.high))
        return float(np.log10(within)) if self.is_logarithmic else within

    def value(self, position: float) -> float:
        """Return the round value that a position stands for."""
        return float(f"{10**position:.2g}" if self.is_logarithmic else f"{position:.6g}")


_SCALES = {
    "shortwave_down": Scale(0, 1400, 10),
    "longwave_down": Scale(100, 500, 5),
    "wind_speed": Scale(0, 20, 0.1),
    "air_temperature": Scale(230, 325, 0.5),
    "specific_humidity": Scale(0, 0.03, 0.0002),
    "air_pressure": Scale(40e3, 105e3, 500),
    "surface_temperature": Scale(230, 345, 0.5),
    "albedo": Scale(0, 1, 0.01),
    "emissivity": Scale(0.8, 1, 0.005),
    "leaf_area_index": Scale(0, 8, 0.1),
    "cover_fraction": Scale(0, 1, 0.01),
    "canopy_height": Scale(0.001, 50, is_logarithmic=True),
    "wind_height": Scale(1, 500, is_logarithmic=True),
    "temperature_height": Scale(1, 500, is_logarithmic=True),
    "boundary_layer_height": Scale(100, 4000, 50),
}
_TITLES = {"wind_height": "Wind sensor", "temperature_height": "Thermometer", "boundary_layer_height": "Boundary layer"}


class InputSliders(pn.viewable.Viewer):
    """A column of sliders that show the inputs of the traced cell. Moving one adds to the visitor's edits."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._found: CellTrace | None = None
        self._sliders = Sliders(self._on_move, look="dense", visible=False)

    def __panel__(self) -> Sliders:
        """Return the column, which is out of sight until a cell has been traced."""
        return self._sliders

    def update(self, found: CellTrace | None) -> None:
        """Put each slider at its input's value. A label also gives the value as solved, if a perturbation moved it."""
        self._sliders.visible = found is not None
        self._found = found
        if found is not None:
            self._sliders.offer([self._slider(name, found) for name in INPUTS])

    def _slider(self, name: str, found: CellTrace) -> Slider:
        scale = _SCALES[name]
        label = _label(name, found.edited[name], solved=float(getattr(found.trace.cell, name)))
        newest = dict(self._state.edits).get(name, found.edited[name])  # A dragged slider is ahead of the trace.
        start, end = scale.position(scale.low), scale.position(scale.high)
        return Slider(name, label, scale.position(newest), start, end, scale.step)

    def _on_move(self, name: str, position: float) -> None:
        edits = dict(self._state.edits) | {name: _SCALES[name].value(position)}
        self._state.edits = tuple((each, edits[each]) for each in INPUTS if each in edits)
        self.update(self._found)


def _label(name: str, value: float, solved: float) -> str:
    variable = VARIABLES[name]
    given = f"{value * variable.scale:.4g}"
    used = f"{solved * variable.scale:.4g}"
    amounts = given if given == used else f"{given} → {used}"
    return f"{_TITLES.get(name) or short_title(name)}: {amounts} {variable.shown_in}".strip()
