"""The controls that act on every view.

`column` lays them out. `time_controls`, `error_sliders` and `variant_switches` are its larger parts.
"""

from dashboard.page.sidebar.column import Sidebar

__all__ = ["Sidebar"]
