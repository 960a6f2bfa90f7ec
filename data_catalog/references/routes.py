"""Decides how a named model is brought: as the map of a region, or as one cell at each tower."""

from collections.abc import Sequence

from data_catalog import grids
from data_catalog.catalog import ERA5, GLDAS
from data_catalog.parts import Part
from data_catalog.references.tower_cells import MODELS, check_are_real
from data_catalog.request import Options
from sebs_core.errors import InputError


def named_model(built_in_names: Sequence[str], options: Options) -> str | None:
    """Return the model among the built-in sources, if there is one. Options that cannot go with that are refused."""
    models = [name for name in MODELS if name in built_in_names]
    if len(models) > 1:
        raise InputError(f"A data set has one reference model, so {' and '.join(models)} cannot be joined. Name one.")
    if options.days is not None and not models:
        raise InputError(
            f"days chooses what to download of {' or '.join(MODELS)}, and these sources include neither. "
            "Use start and end."
        )
    if options.days is not None and options.monthly:
        raise InputError("Monthly means need every day, and not a sample of days. Use start and end.")
    return models[0] if models else None


def comes_as_cells(model: str, other_grids: Sequence[Part], towers: Sequence[Part], options: Options) -> bool:
    """Say whether a model comes as a cell at each tower, and not as a map. Refuse it if it can come as neither."""
    check_are_real(model, [part.data for part in (*other_grids, *towers)])
    has_towers_alone = bool(towers) and not other_grids
    if model == GLDAS and not has_towers_alone:
        raise InputError(
            f"{GLDAS} brings GLDAS at towers, so it needs towers and no other grid. For a map, download it with "
            f"`sebs fetch {GLDAS} --bbox W S E N --start DATE --end DATE`, and open the name that this gives."
        )
    if model == ERA5 and options.bbox is None:
        for grid in other_grids:
            _check_reaches_the_plateau(grid)
    return model == GLDAS or (has_towers_alone and options.bbox is None)


def _check_reaches_the_plateau(grid: Part) -> None:
    if not grids.space_dims(grid.data):
        return
    covered = grids.extent(grid.data)
    shares_longitudes = covered.west < grids.PLATEAU.east and covered.east > grids.PLATEAU.west
    shares_latitudes = covered.south < grids.PLATEAU.north and covered.north > grids.PLATEAU.south
    if not (shares_longitudes and shares_latitudes):
        sides = " ".join(f"{side:.2f}" for side in covered)
        raise InputError(
            f"Without a box, {ERA5} is the Tibetan Plateau, and {grid.name} lies elsewhere. Give its box: {sides}."
        )
