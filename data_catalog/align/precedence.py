"""Which source gives each variable, when several grids are joined."""

from collections.abc import Sequence

import xarray as xr

from data_catalog.conventions import HUMIDITIES, WEATHER
from data_catalog.parts import Part, names_starting_with
from sebs_core.errors import InputError
from sebs_core.variables import HEIGHTS

BACKDROP = {"elevation", "land_cover"}
"""Maps that many products come with. The first source that has one gives it, and the others do not conflict."""
_OUTRANKED_BY = {"leaf_area_index": {"ndvi"}, "cover_fraction": {"ndvi", "leaf_area_index"}}
"""A model's vegetation would hide these maps of the surface, from which it is otherwise derived."""


def weather_count(grid: xr.Dataset) -> int:
    """Count the weather variables that a grid has. A source of surface fields alone has none."""
    return len(set(grid) & set(WEATHER))


def choose_forcing(parts: Sequence[Part]) -> Part:
    """Return the source with the most weather. In a tie, a model that also has fluxes is kept for the reference."""

    def merit(part: Part) -> tuple[int, bool, bool]:
        return weather_count(part.data), not _has_fluxes(part), "time" in part.data.dims

    return max(parts, key=merit)


def contributions(forcing: Part, others: Sequence[Part]) -> list[list[str]]:
    """Return the names of the variables that the forcing gives, and then those that each other source gives.

    A source of surface fields alone comes before the forcing, and the forcing comes before any other model.
    """
    surfaces = [part for part in others if not weather_count(part.data)]
    models = [part for part in others if weather_count(part.data)]
    reference = next(filter(_has_fluxes, [forcing, *others]), None)

    mapped = {name for part in surfaces for name in part.data}
    outranked = {name for name, rivals in _OUTRANKED_BY.items() if rivals & mapped}

    givers: dict[str, Part] = {}
    for part in [*surfaces, forcing, *models]:
        for name in map(str, part.data):
            if name in givers:
                _refuse_rival_surfaces(name, givers[name], part)
            elif name in outranked and weather_count(part.data):
                continue
            elif _may_give(name, part, forcing, reference):
                givers[name] = part
    return [[name for name in givers if givers[name] is part] for part in [forcing, *others]]


def _has_fluxes(part: Part) -> bool:
    return bool(names_starting_with(part.data, "reference_"))


def _may_give(name: str, part: Part, forcing: Part, reference: Part | None) -> bool:
    """Keep one model's fluxes together, and keep the humidity with the rest of the forcing."""
    if name.startswith("reference_"):
        return part is reference
    forcing_has_humidity = any(humidity in forcing.data for humidity in HUMIDITIES)
    if name in HUMIDITIES and forcing_has_humidity:
        return part is forcing
    return True


def _refuse_rival_surfaces(name: str, giver: Part, rival: Part) -> None:
    """Refuse two maps of one surface field, as nothing says which of them the user means."""
    if not weather_count(rival.data) and name not in HEIGHTS and name not in BACKDROP:
        raise InputError(f"{giver.name} and {rival.name} both give {name}. Leave one out.")
