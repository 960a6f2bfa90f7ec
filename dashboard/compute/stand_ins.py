"""Which example a tab opens when the chosen example cannot fill it."""

from collections.abc import Callable
from dataclasses import dataclass

from dashboard.compute.grids.monthly_trends import is_long
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.registry import LONG_GLDAS, TOWERS, Registry
from data_catalog import derive
from data_catalog.catalog import DECADE_DATASET, DEFAULT_DATASET, VALLEY_DATASET


@dataclass(frozen=True)
class Need:
    """What a view needs of a data set, and the examples that have it."""

    is_met_by: Callable[[LoadedData], bool]
    lack: str
    """What is wrong with a data set that does not meet it, as the end of a sentence."""
    examples: tuple[str, ...]
    """The best comes first. The last is simulated, and so is always at hand."""

    def stand_in(self, registry: Registry) -> str:
        """Return the key of the best example that needs no download."""
        return next(key for key in self.examples if registry.is_example(key) and not registry.size_lacking(key))


def _is_long(loaded: LoadedData) -> bool:
    """Say whether the grid is long enough for a trend or, if there is no grid, whether any tower is."""
    if loaded.grid is not None:
        return is_long(loaded.times)
    return any(is_long(tower.indexes["time"]) for tower in loaded.towers.values())


def _has_slopes(loaded: LoadedData) -> bool:
    return loaded.whole is not None and derive.has_slopes(loaded.whole)


NEEDS = {
    "map": Need(lambda loaded: loaded.grid is not None, "has no grid to map", (DEFAULT_DATASET,)),
    "stations": Need(lambda loaded: bool(loaded.towers), "has no towers", (TOWERS, DEFAULT_DATASET)),
    "trends": Need(_is_long, "is too short for trends", (LONG_GLDAS, DECADE_DATASET)),
    "terrain": Need(_has_slopes, "has no fine terrain", (VALLEY_DATASET,)),
}
"""The views that some examples cannot fill."""
