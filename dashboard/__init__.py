"""The app, the `sebs` command, and the app's numbers and plots for a notebook.

The names that this module exports, the command and the URL parameters are public. The submodules are not.

Each folder imports only from those before it in this list. `compute` turns a visitor's choices into numbers. `plots`
draws numbers, and `figures` puts titles, tables and captions around the plots. `session` holds one visitor's state,
and `widgets` has the parts of the page. `sharing` makes links and downloads, and `lessons` reads the guided tours.
`views` has the tabs, `page` puts them together, and `cli` is the `sebs` command.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dashboard.page.explorer import explore
    from dashboard.sharing.link_numbers import view_numbers
    from dashboard.sharing.notebook import diurnal_cycle, flux_map, sensitivity_plot, station_scatter

__all__ = ["diurnal_cycle", "explore", "flux_map", "sensitivity_plot", "station_scatter", "view_numbers"]

_MODULES = {
    "diurnal_cycle": "dashboard.sharing.notebook",
    "explore": "dashboard.page.explorer",
    "flux_map": "dashboard.sharing.notebook",
    "sensitivity_plot": "dashboard.sharing.notebook",
    "station_scatter": "dashboard.sharing.notebook",
    "view_numbers": "dashboard.sharing.link_numbers",
}


def __getattr__(name: str) -> Any:
    """Import a function when it is first used, so that `sebs --help` need not wait for the plotting libraries."""
    if name not in _MODULES:
        raise AttributeError(f"module 'dashboard' has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
