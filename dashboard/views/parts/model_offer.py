"""The buttons that bring a real model at each tower's own place and time."""

from functools import partial

from dashboard.session.state import State
from dashboard.session.user_data import UPLOADED
from dashboard.widgets import controls
from data_catalog.catalog import ERA5, Size
from data_catalog.references import reference_size
from sebs_core.errors import InputError


class ModelOffer:
    """One button for each model, which says what it would download. They show beside real towers without a grid."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._sizes: dict[str, Size] = {}
        self._sized_for: object = None
        self.buttons = {
            model: controls.button("", partial(self._bring, model), visible=False) for model in state.registry.models
        }

    def follow(self) -> None:
        """Offer each model that the towers are not yet compared with."""
        state = self._state
        loaded = state.data
        if loaded is self._sized_for:
            return
        self._sized_for = loaded
        can_be_joined = state.dataset == UPLOADED or state.dataset.partition(",")[0] in state.registry.joinable
        has_real_towers_alone = bool(loaded.towers) and loaded.sources.grid is None and not loaded.sources.simulated
        self._sizes = self._sizes_of_models() if can_be_joined and has_real_towers_alone else {}
        for model, button in self.buttons.items():
            button.visible = model in self._sizes
            if button.visible:
                button.label = f"Compare with {state.registry.models[model]}{_cost(model, self._sizes[model])}"

    def _sizes_of_models(self) -> dict[str, Size]:
        sources, options = self._state.origin
        sizes = {}
        for model in self.buttons:
            if self._state.registry.source_for(model) in sources:
                continue
            try:
                sizes[model] = reference_size(model, self._state.data.sources.towers, options)
            except InputError:
                sizes[model] = Size()  # Pressing the button then says what is wrong.
        return sizes

    def _bring(self, model: str) -> None:
        if model in self._sizes:
            self._state.add_model(model, self._sizes[model])


def _cost(model: str, size: Size) -> str:
    if not size:
        return ""
    return f" ({size}, {'no account' if model == ERA5 else 'Earthdata login'})"
