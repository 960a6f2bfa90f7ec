"""The equations of the ceiling on latent heat."""

from dashboard.compute.places.formulas.notation import FLUX, Equation, Symbol
from sebs_core import physics
from sebs_core.analysis import Trace

_LEAST_SHOWN = 0.5
"""W/m2. The remarks pass over a smaller part of LE."""


def symbols(trace: Trace) -> dict[str, Symbol]:
    """Return the symbols of the ceiling, or none if the cell has no ceiling."""
    ceiling = trace.ceiling
    if ceiling is None:
        return {}
    cell = trace.cell
    vapour = physics.vapour_pressure(cell.specific_humidity, cell.air_pressure)
    in_air = physics.saturation_vapour_pressure(cell.air_temperature)
    at_surface = physics.saturation_vapour_pressure(cell.surface_temperature)
    saturation = physics.saturation_near_soil(cell.surface_temperature, cell.air_temperature)
    dry_excess = physics.least_dry_excess(trace.terms.net)
    before = ceiling.before
    return {
        "vapour": Symbol("e", "vapour pressure", "Pa", vapour),
        "in_air": Symbol("e_a", "saturation pressure at the air's temperature", "Pa", in_air),
        "at_surface": Symbol("e_s", "saturation pressure at the surface's temperature", "Pa", at_surface),
        "saturation": Symbol("e_*", "saturation pressure near the soil", "Pa", saturation),
        "rh": Symbol("RH", "relative humidity near the soil", "", min(vapour / saturation, 1)),
        "soil": Symbol("f_soil", "wetness of the soil", "", ceiling.soil_wetness),
        "green": Symbol("f_green", "cover that transpires in dry air", "", cell.green_cover),
        "potential": Symbol("LE_pot", "potential latent heat", FLUX, ceiling.potential),
        "highest": Symbol("LE_max", "the ceiling", FLUX, ceiling.highest),
        "dry_excess": Symbol("Δθ_dry", "least excess of a dry surface", "K", dry_excess),
        "cooled": Symbol("c", "coolness, which lifts the ceiling", "", ceiling.coolness),
        "sensible_before": Symbol("H_0", "sensible heat before the ceiling", FLUX, before.sensible_heat),
        "latent_before": Symbol("LE_0", "latent heat before the ceiling", FLUX, before.latent_heat),
        "moved": Symbol("M", "the part that moves to H", FLUX, before.latent_heat - trace.fluxes.latent_heat),
    }


def equations() -> list[Equation]:
    """Return the stage that finds the ceiling, and moves to H the part of LE that the land has no water for."""
    return [
        Equation("potential", f"{physics.PRIESTLEY_TAYLOR:g} * max(available, 0) * (slope / (slope + gamma))"),
        Equation("saturation", f"in_air + {physics.SURFACE_SHARE:g} * max(at_surface - in_air, 0)"),
        Equation("rh", "min(vapour / saturation, 1)"),
        Equation("soil", f"rh ** ((1 - rh) * saturation / {physics.DEFICIT_SCALE:g})"),
        Equation("highest", "potential * (green + (1 - green) * soil)"),
        Equation("dry_excess", f"rn / {physics.DRY_COUPLING:g} - {physics.TEMPERATURE_DOUBT:g}"),
        Equation("cooled", f"median(0, (dry_excess - excess) / max(dry_excess, {physics.MIN_CONTRAST:g}), 1)"),
        Equation("moved", "(1 - cooled) * max(latent_before - highest, 0)"),
        Equation("latent", "latent_before - moved"),
        Equation("sensible", "sensible_before + moved"),
    ]


def remarks(trace: Trace) -> list[str]:
    """Say what the ceiling did to the cell, if the scheme has one."""
    if not trace.scheme.ceiling:
        return []
    ceiling = trace.ceiling
    if ceiling is None:
        return ["Water and snow have no ceiling on LE."]
    latent = trace.fluxes.latent_heat
    moved = ceiling.before.latent_heat - latent
    sentences = []
    if moved >= _LEAST_SHOWN:
        sentences.append(f"The ceiling moves {moved:.0f} {FLUX} from LE to H: the land has no water for it.")
    if latent - ceiling.highest >= _LEAST_SHOWN:
        sentences.append("LE stays above the ceiling, as the surface is too cool to be wholly dry.")
    return sentences
