"""A switch for each variant of a scheme."""

from functools import partial

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.compute.choices import SWITCHES, field
from dashboard.session.state import State
from dashboard.widgets.controls import WIDE
from dashboard.widgets.text import Text

_GROUPS = {
    "In “weighted” and “constrained”": {
        "day-weight": "Weigh H against energy by day",
        "night-weight": "The same at night",
        "shade": "Tall canopies shade the soil",
    },
    "In “constrained”": {
        "closed-weight": "Weigh H as in a closed balance",
        "ceiling": "A ceiling on LE over dry land",
        "ground-clock": "The ground has its own clock",
        "storage": "The canopy stores heat",
    },
    "In no preset": {"ndvi-height": "Canopy height from NDVI"},
}
"""The words of each variant's switch, under the presets that have it."""
_EXPLANATION = "Each adds to the chosen scheme. One that the scheme already has is on, and locked."
_LOOK = {  # A locked switch keeps its colour, as a grey one would seem to be off.
    "& .MuiFormControlLabel-label": {"fontSize": "13.5px"},
    "& .MuiSwitch-switchBase.Mui-checked.Mui-disabled": {"color": "primary.main"},
    "& .MuiSwitch-switchBase.Mui-checked.Mui-disabled + .MuiSwitch-track": {"opacity": 0.3},
}


class VariantSwitches(pn.viewable.Viewer):
    """The switches show what the scheme holds, whether a preset or the visitor has put it there."""

    state: State = field()

    def __init__(self, state: State) -> None:
        self.switches: dict[str, pmui.Switch] = {}
        """By the name of the variant."""
        self._is_being_set = False
        rows: list[pn.viewable.Viewable] = [Text(_EXPLANATION, "caption")]
        for heading, labels in _GROUPS.items():
            self.switches |= {variant: self._switch(variant, label) for variant, label in labels.items()}
            rows.append(Text(heading, "caption", margin=(6, 6, 0, 6)))
            rows += [self.switches[variant] for variant in labels]
        self._layout = pmui.Column(*rows, **WIDE)
        super().__init__(state=state)

    def __panel__(self) -> pmui.Column:
        """Return the column of switches."""
        return self._layout

    def _switch(self, variant: str, label: str) -> pmui.Switch:
        switch = pmui.Switch(label=label, size="small", margin=(1, 12), sx=_LOOK)
        pn.bind(partial(self._on_flip, variant), switch, watch=True)
        return switch

    def _on_flip(self, variant: str, is_on: bool) -> None:
        if not self._is_being_set:
            setattr(self.state, SWITCHES[variant], is_on)

    @param.depends("state.scheme", *(f"state.{name}" for name in SWITCHES.values()), watch=True, on_init=True)
    def _follow_the_scheme(self) -> None:
        self._is_being_set = True
        for variant, switch in self.switches.items():
            is_implied = self.state.is_implied(variant)
            switch.param.update(value=is_implied or getattr(self.state, SWITCHES[variant]), disabled=is_implied)
        self._is_being_set = False
