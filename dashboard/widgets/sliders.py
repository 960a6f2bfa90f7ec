"""Any number of sliders as one component, which costs the server and the browser what one Material slider does."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import panel as pn
import param

from dashboard.widgets.text import Scripted

_STYLE = """
:host { --main: var(--mui-palette-primary-main, #1f4e6b); }
label { display: block; padding: 2px 0; font-size: 13.5px; line-height: 19px; white-space: nowrap; }
label:has(:disabled) { --main: #999; color: var(--mui-palette-text-secondary, #666); }
input { appearance: none; display: block; width: 100%; height: 20px; margin: 0; cursor: pointer;
        background: var(--marks, none), linear-gradient(#8888, #8888) center / 100% 2px no-repeat; }
input:disabled { cursor: default; }
.marked { --marks: linear-gradient(90deg, var(--main) 2px, transparent 0) 6px / calc(25% - 3.5px) 6px repeat-x; }
.dense { padding: 0; font-size: 13px; }
.dense input { height: 17px; }
input::-webkit-slider-thumb { appearance: none; width: 14px; height: 14px; border-radius: 50%;
                              background: var(--main); }
input::-moz-range-thumb { width: 14px; height: 14px; border: none; border-radius: 50%; background: var(--main); }
input:focus-visible { outline: none; }
input:focus-visible::-webkit-slider-thumb { box-shadow: 0 0 0 5px #2b83cb66; }
input:focus-visible::-moz-range-thumb { box-shadow: 0 0 0 5px #2b83cb66; }
"""


class Slider(NamedTuple):
    """Where one slider stands, and what it says. Its label carries its value."""

    name: str
    label: str
    value: float
    start: float
    end: float
    step: float
    disabled: bool = False


class Sliders(Scripted):
    """A column of sliders. A move comes as a message, because Panel would hold a changed parameter back for 50 ms."""

    rows = param.List(doc="The fields of each Slider.")
    moves_seen = param.Integer(doc="Until it equals the browser's own count, no slider is put back under the hand.")
    look = param.String(doc="`marked` adds five marks to each slider, and `dense` sets them closer.")

    _esm = "sliders.js"
    _stylesheets = [_STYLE]  # noqa: RUF012  # This is Panel's own convention.

    def __init__(self, move: Callable[[str, float], None], **options: Any) -> None:
        """`move` is given the name of the slider that the visitor has moved, and its new value."""
        super().__init__(**({"sizing_mode": "stretch_width", "margin": (0, 8)} | options))
        self._move = move
        self._sliders: dict[str, Slider] = {}

    def offer(self, sliders: Sequence[Slider]) -> None:
        """Show these sliders."""
        self._sliders = {slider.name: slider for slider in sliders}
        self.rows = [list(slider) for slider in sliders]

    def _handle_msg(self, data: Any) -> None:
        slider = self._sliders[data["name"]]
        within_its_ends = min(max(float(data["value"]), slider.start), slider.end)
        with pn.io.hold():
            self._move(slider.name, within_its_ends)
            self.moves_seen = int(data["count"])
