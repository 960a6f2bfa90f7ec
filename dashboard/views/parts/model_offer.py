"""The buttons that bring a real model at each tower's own place and time."""

from functools import partial
from typing import NamedTuple

import param

from dashboard.compute.choices import field
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.session.computation import Computation
from dashboard.session.state import State
from dashboard.session.user_data import UPLOADED
from dashboard.widgets import controls
from data_catalog.catalog import ERA5, Size
from data_catalog.references import reference_size
from data_catalog.request import Options
from sebs_core.errors import InputError


class SizeRequest(NamedTuple):
    """Asks what each of some models would download for a data set's towers."""

    loaded: LoadedData
    options: Options
    models: tuple[str, ...]


class ModelOffer(param.Parameterized):
    """One button for each model, which says what it would download. They show beside real towers without a grid."""

    sizing: Computation = field()
    """Gives the size for each model that can be brought."""

    def __init__(self, state: State) -> None:
        self._state = state
        self.buttons = {
            model: controls.button("", partial(self._bring, model), visible=False) for model in state.registry.models
        }
        super().__init__(sizing=Computation(_sizes))

    def follow(self) -> None:
        """Offer each model that the towers are not yet compared with."""
        state = self._state
        sources, options = state.origin
        models = [model for model in self.buttons if state.registry.source_for(model) not in sources]
        can_be_joined = state.dataset == UPLOADED or state.dataset.partition(",")[0] in state.registry.joinable
        if not can_be_joined or state.data.sources.grid is not None:
            models = []
        self.sizing.ask(SizeRequest(state.data, options, tuple(models)))

    @param.depends("sizing.result", watch=True)
    def _show_sizes(self) -> None:
        sizes = self.sizing.result or {}
        for model, button in self.buttons.items():
            button.visible = model in sizes
            if model in sizes:
                button.label = f"Compare with {self._state.registry.models[model]}{_cost(model, sizes[model])}"

    def _bring(self, model: str) -> None:
        sizes = self.sizing.result or {}
        if model in sizes and self._state.is_open and not self.sizing.busy:
            self._state.add_model(model, sizes[model])


def _sizes(request: SizeRequest) -> dict[str, Size]:
    """Leave out a model that cannot be brought, as when the towers are simulated or are older than its record."""
    sizes = {}
    for model in request.models:
        try:
            sizes[model] = reference_size(model, request.loaded.sources.towers, request.options)
        except InputError:
            continue
    return sizes


def _cost(model: str, size: Size) -> str:
    if not size:
        return ""
    account = "no account" if model == ERA5 else "Earthdata login"
    return f" ({size}, {account})"
