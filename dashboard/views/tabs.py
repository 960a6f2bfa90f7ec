"""The class of each view, by its key."""

from dashboard.views.cell_view import CellView
from dashboard.views.data_view import DataView
from dashboard.views.diurnal_view import DiurnalView
from dashboard.views.map_view import MapView
from dashboard.views.parts.view import View
from dashboard.views.sensitivity_view import SensitivityView
from dashboard.views.station_view import StationView
from dashboard.views.terrain_view import TerrainView
from dashboard.views.trend_view import TrendView
from dashboard.views.uncertainty_view import UncertaintyView

_CLASSES: list[type[View]] = [
    MapView,
    DiurnalView,
    StationView,
    SensitivityView,
    CellView,
    UncertaintyView,
    TrendView,
    TerrainView,
    DataView,
]
VIEW_CLASSES = {view.key: view for view in _CLASSES}
