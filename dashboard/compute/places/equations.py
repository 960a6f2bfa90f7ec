"""The equations of a traced cell as they are shown. They are only typeset: every number is the solver's."""

from typing import NamedTuple

from sebs_core import physics
from sebs_core.analysis import Trace
from sebs_core.flags import Flag


class Symbol(NamedTuple):
    """A quantity as an equation shows it, with its value in the traced cell."""

    letters: str
    """What follows an underscore is a subscript, and what follows a caret a superscript."""
    meaning: str
    unit: str
    value: float


class Equation(NamedTuple):
    """Says how the symbol named `result` follows from other symbols."""

    result: str
    expression: str
    """It is written in Python's notation, with the names of symbols. It is empty if only the value is shown."""


_FLUX = "W/m²"


def symbols(trace: Trace) -> dict[str, Symbol]:
    """Return every symbol with its value, under the name by which the expressions call it."""
    groups = (_input_symbols, _radiation_symbols, _roughness_symbols, _turbulence_symbols, _limit_symbols)
    table = {}
    for group in groups:
        for name, symbol in group(trace).items():
            table[name] = symbol._replace(value=float(symbol.value))
    return table


def _input_symbols(trace: Trace) -> dict[str, Symbol]:
    """Return the physical constants and the cell's inputs."""
    cell = trace.cell
    return {
        "k": Symbol("k", "von Kármán's constant", "", physics.VON_KARMAN),
        "g": Symbol("g", "gravity", "m/s²", physics.GRAVITY),
        "sigma": Symbol("σ", "the Stefan-Boltzmann constant", "W/m²/K⁴", physics.STEFAN_BOLTZMANN),
        "sw": Symbol("SW_↓", "downward shortwave", _FLUX, cell.shortwave_down),
        "lw": Symbol("LW_↓", "downward longwave", _FLUX, cell.longwave_down),
        "u": Symbol("u", "wind speed", "m/s", trace.layer.wind),
        "ta": Symbol("T_a", "air temperature", "K", cell.air_temperature),
        "q": Symbol("q", "specific humidity", "kg/kg", cell.specific_humidity),
        "ts": Symbol("T_s", "surface temperature", "K", cell.surface_temperature),
        "albedo": Symbol("α", "albedo", "", cell.albedo),
        "emissivity": Symbol("ε", "emissivity", "", cell.emissivity),
        "lai": Symbol("LAI", "leaf area index", "", cell.leaf_area_index),
        "fc": Symbol("f_c", "vegetation cover", "", cell.cover_fraction),
        "h": Symbol("h", "canopy height", "m", cell.canopy_height),
        "zu": Symbol("z_u", "height of the wind", "m", cell.wind_height),
        "zt": Symbol("z_t", "height of the air temperature", "m", cell.temperature_height),
    }


def _radiation_symbols(trace: Trace) -> dict[str, Symbol]:
    """Return the terms that lead from the radiation to the available energy."""
    terms = trace.terms
    return {
        "lw_up": Symbol("LW_↑", "upward longwave", _FLUX, terms.longwave_up),
        "rn": Symbol("R_n", "net radiation", _FLUX, terms.net),
        "ratio": Symbol("Γ", "the ground's share of net radiation", "", terms.ground_ratio),
        "available": Symbol("A", "available energy", _FLUX, terms.available),
    }


def _roughness_symbols(trace: Trace) -> dict[str, Symbol]:
    """Return the roughness lengths and the parts of kB⁻¹. The trace does not keep them all, so some are found again."""
    layer = trace.layer
    leaf_area = max(trace.cell.leaf_area_index, physics.MIN_LEAF_AREA)
    canopy_friction = physics.canopy_friction(leaf_area)
    extinction = physics.wind_extinction(leaf_area, canopy_friction)
    kb_soil = layer.kb_soil
    if trace.scheme.soil_term == "yang":
        temperature_scale = physics.VON_KARMAN * layer.excess / trace.search.heat
        kb_soil = physics.kb_soil_yang(trace.terms.friction_velocity, temperature_scale, layer.viscosity)
    return {
        "b": Symbol("b", "friction velocity over the wind at the canopy's top", "", canopy_friction),
        "n": Symbol("n", "extinction of wind in the canopy", "", extinction),
        "d0": Symbol("d_0", "displacement height", "m", trace.displacement),
        "z0m": Symbol("z_0m", "roughness length for momentum", "m", layer.z0m),
        "kb_canopy": Symbol("B_c", "the canopy's part of kB⁻¹", "", layer.kb_canopy),
        "kb_mixed": Symbol("B_m", "the mixed part of kB⁻¹", "", layer.kb_mixed),
        "kb_soil": Symbol("B_s", "the soil's part of kB⁻¹", "", kb_soil),
        "kb": Symbol("kB^−1", "excess resistance to heat", "", trace.search.kb),
        "z0h": Symbol("z_0h", "roughness length for heat", "m", trace.z0h),
    }


def _turbulence_symbols(trace: Trace) -> dict[str, Symbol]:
    """Return the properties of the air, and the terms that lead from the profiles to sensible heat."""
    layer = trace.layer
    terms = trace.terms
    humidity = trace.cell.specific_humidity
    virtual_temperature = physics.virtual_temperature(trace.cell.air_temperature, humidity)
    psi_momentum = layer.log_zu - trace.search.momentum
    psi_heat = layer.log_zt + trace.fluxes.kb_inverse - trace.search.heat
    between_estimates = terms.equilibrium - terms.similarity
    weight = (terms.weighed - terms.similarity) / (between_estimates or 1)
    return {
        "rho": Symbol("ρ", "air density", "kg/m³", terms.density),
        "cp": Symbol("c_p", "specific heat of air", "J/kg/K", physics.specific_heat(humidity)),
        "tv": Symbol("T_v", "virtual temperature", "K", virtual_temperature),
        "excess": Symbol("Δθ", "surface minus air, in potential temperature", "K", layer.excess),
        "psi_m": Symbol("Ψ_m", "stability correction for momentum", "", psi_momentum),
        "psi_h": Symbol("Ψ_h", "stability correction for heat", "", psi_heat),
        "friction": Symbol("u_*", "friction velocity", "m/s", terms.friction_velocity),
        "ra": Symbol("r_a", "aerodynamic resistance", "s/m", 1 / terms.conductance),
        "similarity": Symbol("H_s", "sensible heat from the profiles", _FLUX, terms.similarity),
        "length": Symbol("L", "Obukhov length", "m", trace.fluxes.obukhov_length),
        "equilibrium": Symbol("H_e", "sensible heat from the available energy", _FLUX, terms.equilibrium),
        "w": Symbol("w", "the weight of that estimate", "", weight),
        "weighed": Symbol("H_w", "the weighted estimate", _FLUX, terms.weighed),
    }


def _limit_symbols(trace: Trace) -> dict[str, Symbol]:
    """Return the terms of the wet limit, and the final fluxes."""
    terms = trace.terms
    temperature = trace.cell.air_temperature
    humidity = trace.cell.specific_humidity
    pressure = trace.cell.air_pressure
    deficit = physics.saturation_vapour_pressure(temperature) - physics.vapour_pressure(humidity, pressure)
    psychrometric_constant = physics.psychrometric_constant(temperature, humidity, pressure)
    surface_saturation = physics.saturation_humidity(trace.cell.surface_temperature, pressure)
    return {
        "deficit": Symbol("D", "vapour pressure deficit", "Pa", deficit),
        "rw": Symbol("r_w", "aerodynamic resistance over a wet surface", "s/m", 1 / terms.wet_conductance),
        "gamma": Symbol("γ", "psychrometric constant", "Pa/K", psychrometric_constant),
        "slope": Symbol("Δ", "slope of the saturation curve", "Pa/K", physics.saturation_slope(temperature)),
        "wet": Symbol("H_wet", "wet limit", _FLUX, terms.wet_sensible),
        "vaporisation": Symbol("λ", "heat of vaporisation", "J/kg", terms.vaporisation),
        "qs": Symbol("q_s", "saturation at the surface", "kg/kg", surface_saturation),
        "wet_latent": Symbol("LE_wet", "latent heat of a wet surface", _FLUX, terms.wet_latent),
        "sensible": Symbol("H", "sensible heat", _FLUX, trace.fluxes.sensible_heat),
        "latent": Symbol("LE", "latent heat", _FLUX, trace.fluxes.latent_heat),
        "ground": Symbol("G_0", "ground heat", _FLUX, trace.fluxes.ground_heat),
    }


def equations(trace: Trace) -> dict[str, list[Equation]]:
    """Return the equations by stage. A value that the scheme fixes, or that a bound holds, has no expression."""
    flags = Flag(int(trace.fluxes.flag))
    is_day = bool(trace.terms.available > 0)
    is_weighted = trace.scheme.weigh_by_day if is_day else trace.scheme.weigh_by_night
    return {
        "Radiation": _radiation_equations(trace),
        "Roughness": _roughness_equations(flags),
        "Turbulence, repeated until L and the corrections Ψ agree": _turbulence_equations(flags, is_weighted),
        "Limits and the balance": _limit_equations(is_day, is_weighted),
    }


def _radiation_equations(trace: Trace) -> list[Equation]:
    """Return the first stage, in which the ground's share depends on the scheme."""
    scheme = trace.scheme
    if scheme.shaded_ground and scheme.water_ground_ratio is None and scheme.ice_ground_ratio is None:
        extinction, height_scale = scheme.shading
        ground_ratio = f"0.3 * exp(-{extinction:g} * lai) / (1 + h / {height_scale:g})"
    elif trace.cell.ground_heat_ratio < 0:  # A negative ratio means that none is fixed for the cell.
        ground_ratio = "0.315 - 0.265 * fc"
    else:
        ground_ratio = ""
    return [
        Equation("lw_up", "emissivity * sigma * ts**4 + (1 - emissivity) * lw"),
        Equation("rn", "(1 - albedo) * sw + lw - lw_up"),
        Equation("ratio", ground_ratio),
        Equation("available", "(1 - ratio) * rn"),
    ]


def _roughness_equations(flags: Flag) -> list[Equation]:
    heat_roughness = "" if Flag.HEAT_ROUGHNESS_BOUND in flags else "z0m * exp(-kb)"
    return [
        Equation("d0", "h * (1 - (1 - exp(-2 * n)) / (2 * n))"),
        Equation("z0m", f"max((h - d0) * exp(-k / b), {physics.SOIL_ROUGHNESS})"),
        Equation("kb", "fc**2 * kb_canopy + 2 * fc * (1 - fc) * kb_mixed + (1 - fc)**2 * kb_soil"),
        Equation("z0h", heat_roughness),
    ]


def _turbulence_equations(flags: Flag, is_weighted: bool) -> list[Equation]:
    """Return the stage that the solver iterates, and after it any weighting of the two estimates of H."""
    obukhov_length = "" if Flag.STABILITY_BOUND in flags else "-(rho * cp * tv * friction**3 / (k * g * similarity))"
    stage = [
        Equation("excess", "ts - ta - g * zt / cp"),
        Equation("friction", "k * u / (ln((zu - d0) / z0m) - psi_m)"),
        Equation("ra", "(ln((zt - d0) / z0h) - psi_h) / (k * friction)"),
        Equation("similarity", "rho * cp * excess / ra"),
        Equation("length", obukhov_length),
    ]
    if is_weighted:
        stage.append(Equation("weighed", "similarity + w * (equilibrium - similarity)"))
    return stage


def _limit_equations(is_day: bool, is_weighted: bool) -> list[Equation]:
    """Return the last stage, in which the limits hold H by day and LE at night."""
    estimate = "weighed" if is_weighted else "similarity"
    if is_day:
        stage = [
            Equation("wet", "(available - rho * cp * deficit / (rw * gamma)) / (1 + slope / gamma)"),
            Equation("sensible", f"min(max({estimate}, wet), available)"),
            Equation("latent", "available - sensible"),
        ]
    else:
        stage = [
            Equation("sensible", estimate),
            Equation("wet_latent", "rho * vaporisation * (qs - q) / ra"),
            Equation("latent", "median(0, available - sensible, wet_latent)"),
        ]
    return [*stage, Equation("ground", "rn - sensible - latent")]


def remarks(trace: Trace) -> list[str]:
    """Return a sentence for each bound or limit that acted on the cell."""
    sentences = {
        Flag.WIND_FLOOR: f"The wind is raised to {physics.MIN_WIND} m/s.",
        Flag.HEAT_ROUGHNESS_BOUND: "The roughness length for heat is held at its bound.",
        Flag.STABILITY_BOUND: "The air is so stable that z/L is held at its bound.",
        Flag.WET_LIMIT: "H is raised to its wet limit: no surface could evaporate more.",
        Flag.DRY_LIMIT: "H is cut to its dry limit: it takes all the available energy.",
        Flag.NIGHT_LIMIT: "LE is held at its night-time limit, and G0 takes the rest.",
        Flag.NOT_CONVERGED: "The iteration did not converge.",
    }
    flags = Flag(int(trace.fluxes.flag))
    return [sentence for flag, sentence in sentences.items() if flag in flags]
