"""The equations of a traced cell as they are shown. They are only typeset: every number is the solver's."""

from dashboard.compute.places.formulas import ceiling_formulas, ground_formulas
from dashboard.compute.places.formulas.notation import FLUX, Equation, Symbol
from sebs_core import physics
from sebs_core.analysis import Trace
from sebs_core.flags import Flag
from sebs_core.schemes import uses_course


def symbols(trace: Trace) -> dict[str, Symbol]:
    """Return every symbol with its value, under the name by which the expressions call it."""
    groups = (_input_symbols, _radiation_symbols, _roughness_symbols, _turbulence_symbols, _limit_symbols)
    table = {}
    for group in (*groups, ground_formulas.symbols, ceiling_formulas.symbols):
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
        "sw": Symbol("SW_↓", "downward shortwave", FLUX, cell.shortwave_down),
        "lw": Symbol("LW_↓", "downward longwave", FLUX, cell.longwave_down),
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
        "lw_up": Symbol("LW_↑", "upward longwave", FLUX, terms.longwave_up),
        "rn": Symbol("R_n", "net radiation", FLUX, terms.net),
        "ratio": Symbol("Γ", "the ground's share of net radiation", "", terms.ground_ratio),
        "available": Symbol("A", "available energy", FLUX, terms.available),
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
        "similarity": Symbol("H_s", "sensible heat from the profiles", FLUX, terms.similarity),
        "length": Symbol("L", "Obukhov length", "m", trace.fluxes.obukhov_length),
        "equilibrium": Symbol("H_e", "sensible heat from the available energy", FLUX, terms.equilibrium),
        "w": Symbol("w", "the weight of that estimate", "", weight),
        "weighed": Symbol("H_w", "the weighted estimate", FLUX, terms.weighed),
    }


def _limit_symbols(trace: Trace) -> dict[str, Symbol]:
    """Return the terms of the wet limit, and the final fluxes."""
    terms = trace.terms
    temperature = trace.cell.air_temperature
    humidity = trace.cell.specific_humidity
    pressure = trace.cell.air_pressure
    deficit = physics.saturation_vapour_pressure(temperature) - physics.vapour_pressure(humidity, pressure)
    psychrometric_constant = physics.psychrometric_constant(temperature, humidity, pressure)
    ground = round(float(trace.fluxes.ground_heat), 9)  # As the rest of a sum, a G0 of zero has an error of rounding.
    surface_saturation = physics.saturation_humidity(trace.cell.surface_temperature, pressure)
    return {
        "deficit": Symbol("D", "vapour pressure deficit", "Pa", deficit),
        "rw": Symbol("r_w", "aerodynamic resistance over a wet surface", "s/m", 1 / terms.wet_conductance),
        "gamma": Symbol("γ", "psychrometric constant", "Pa/K", psychrometric_constant),
        "slope": Symbol("Δ", "slope of the saturation curve", "Pa/K", physics.saturation_slope(temperature)),
        "wet": Symbol("H_wet", "wet limit", FLUX, terms.wet_sensible),
        "vaporisation": Symbol("λ", "heat of vaporisation", "J/kg", terms.vaporisation),
        "qs": Symbol("q_s", "saturation at the surface", "kg/kg", surface_saturation),
        "wet_latent": Symbol("LE_wet", "latent heat of a wet surface", FLUX, terms.wet_latent),
        "sensible": Symbol("H", "sensible heat", FLUX, trace.fluxes.sensible_heat),
        "latent": Symbol("LE", "latent heat", FLUX, trace.fluxes.latent_heat),
        "ground": Symbol("G_0", "ground heat", FLUX, ground),
    }


def equations(trace: Trace) -> dict[str, list[Equation]]:
    """Return the equations by stage. A value that the scheme fixes, or that a bound holds, has no expression."""
    scheme = trace.scheme
    flags = Flag(int(trace.fluxes.flag))
    is_day = bool(trace.terms.available > 0)
    is_weighted = scheme.weigh_by_day if is_day else scheme.weigh_by_night
    radiation = [
        Equation("lw_up", "emissivity * sigma * ts**4 + (1 - emissivity) * lw"),
        Equation("rn", "(1 - albedo) * sw + lw - lw_up"),
    ]
    if uses_course(scheme):
        stages = {"Radiation": radiation, "Stored heat": ground_formulas.equations(trace)}
    else:
        stages = {"Radiation": [*radiation, *ground_formulas.equations(trace)]}
    stages["Roughness"] = _roughness_equations(flags)
    stages["Turbulence, repeated until L and the corrections Ψ agree"] = _turbulence_equations(flags, is_weighted)

    limits = _limit_equations(trace, is_day, is_weighted)
    closing = _closing_equation(trace)
    if trace.ceiling is None:
        return stages | {"Limits and the balance": [*limits, closing]}
    return stages | {"Limits": limits, "The ceiling on LE, and the balance": [*ceiling_formulas.equations(), closing]}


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


def _limit_equations(trace: Trace, is_day: bool, is_weighted: bool) -> list[Equation]:
    """Return the stage in which the limits hold H by day and LE at night. Under a ceiling, those are not yet final."""
    estimate = "weighed" if is_weighted else "similarity"
    sensible, latent = ("sensible", "latent") if trace.ceiling is None else ("sensible_before", "latent_before")
    if is_day:
        return [
            Equation("wet", "(available - rho * cp * deficit / (rw * gamma)) / (1 + slope / gamma)"),
            Equation(sensible, f"min(max({estimate}, wet), available)"),
            Equation(latent, f"available - {sensible}"),
        ]
    wet_latent = Equation("wet_latent", "rho * vaporisation * (qs - q) / ra")
    if trace.scheme.ground_clock:  # G0 is already known, so H takes what the limit leaves.
        return [
            wet_latent,
            Equation(latent, f"median(0, available - {estimate}, wet_latent)"),
            Equation(sensible, f"available - {latent}"),
        ]
    return [
        Equation(sensible, estimate),
        wet_latent,
        Equation(latent, f"median(0, available - {sensible}, wet_latent)"),
    ]


def _closing_equation(trace: Trace) -> Equation:
    """Return G0 as the rest of the balance or, if the ground has its own clock, the sum that shows it to close."""
    others = ["sensible", "latent"]
    storage = ["storage"] if trace.scheme.canopy_storage else []
    if trace.scheme.ground_clock:
        return Equation("rn", " + ".join([*others, "ground", *storage]))
    return Equation("ground", " - ".join(["rn", *others, *storage]))


def remarks(trace: Trace) -> list[str]:
    """Return a sentence for each bound or limit that acted on the cell, and on any heat that it stores."""
    takes_the_rest = "H" if trace.scheme.ground_clock else "G0"
    sentences = {
        Flag.WIND_FLOOR: f"The wind is raised to {physics.MIN_WIND} m/s.",
        Flag.HEAT_ROUGHNESS_BOUND: "The roughness length for heat is held at its bound.",
        Flag.STABILITY_BOUND: "The air is so stable that z/L is held at its bound.",
        Flag.WET_LIMIT: "H is raised to its wet limit: no surface could evaporate more.",
        Flag.DRY_LIMIT: "H is cut to its dry limit: it takes all the available energy.",
        Flag.NIGHT_LIMIT: f"LE is held at its night-time limit, and {takes_the_rest} takes the rest.",
        Flag.NOT_CONVERGED: "The iteration did not converge.",
    }
    flags = Flag(int(trace.fluxes.flag))
    of_the_limits = [sentence for flag, sentence in sentences.items() if flag in flags]
    return [*of_the_limits, *ceiling_formulas.remarks(trace), *ground_formulas.remarks(trace)]
