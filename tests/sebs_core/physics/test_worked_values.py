"""A known value for every equation.

Most belong to one sunny grassland. They were worked out apart from this code, from the equations as the papers write
them: with z0h in place of kB^-1, and with the classic iteration on L in place of the search. So each function is given
the worked values of the steps before it, and never the code's own.
"""

import inspect
import math
import pkgutil
import re

import pytest

from sebs_core import PRESETS, Flag, physics
from sebs_core.arithmetic import EQUATIONS
from sebs_core.physics import (
    Cell,
    Fluxes,
    Forms,
    Layer,
    Rules,
    Search,
    Terms,
    Weights,
    air,
    balance,
    ceiling,
    ground_heat,
    limits,
    profiles,
    radiation,
    roughness,
    similarity,
    stability,
    stability_search,
    weighting,
)

PRECISION = 1e-4  # relative; the worked values have about six digits

AIR = (295.0, 0.008, 90e3)  # temperature, humidity and pressure
CELL = Cell(
    shortwave_down=800.0,
    longwave_down=330.0,
    wind_speed=3.0,
    air_temperature=295.0,
    specific_humidity=0.008,
    air_pressure=90e3,
    surface_temperature=305.0,
    albedo=0.2,
    emissivity=0.97,
    leaf_area_index=1.0,
    cover_fraction=0.4,
    canopy_height=0.3,
    wind_height=10.0,
    temperature_height=10.0,
)
FORMS = Forms(yang=False, paulson=False, bulk=False, ceiling=False)
RULES = Rules(limit_night=True, ground_takes_rest=True)
PART_GREEN = CELL._replace(green_cover=0.4)
NO_WEIGHTS = Weights(by_day=0.0, by_night=0.0, canopy_error=15.0, humidity_factor=0.58, heat_share=0.84)
WEIGHTS = NO_WEIGHTS._replace(by_day=1.0)

ENERGY = balance.Energy(shortwave_up=160, longwave_up=485.874, net=484.126, ground_ratio=0.209, available=382.944)
LAYER = Layer(
    wind=3.0,
    zu=9.82451,
    zt=9.82451,
    z0m=0.0338492,
    log_zu=5.67072,
    log_zt=5.67072,
    excess=9.90304,
    richardson=-0.357742,
    viscosity=1.71726e-5,
    cover=0.4,
    kb_canopy=15.8271,
    kb_mixed=0.0774484,
    kb_soil=4.51671,
    kb_max=19.6400,
    depth=1000.0,
)
KB = 4.19552
OBUKHOV_LENGTH = -10.2613
LOG_ZETA = -0.0434962

# The classic iteration's first two values of ln|zeta| are 0.153568 and -0.0629543.
START = Search(
    guess=0.153568,
    previous=0.153568 - 1000,
    gap=1000.0,
    low=-99.0,
    high=99.0,
    overshoot=0.0,
    momentum=5.67072,
    heat=9.86624,
    kb=KB,
    done=0.0,
)
FIRST_STEP = START._replace(
    guess=-0.216523 / 1.000216523 + 0.153568,  # The secant from the made-up point is a little steeper than -1.
    previous=0.153568,
    gap=-0.216523,
    high=0.153568,
    momentum=4.60309,
    heat=8.07253,
)
CONVERGED = START._replace(guess=LOG_ZETA, previous=LOG_ZETA, gap=0.0, momentum=4.68849, heat=8.21344, done=1.0)

TERMS = Terms(
    *ENERGY,
    density=1.05772,
    vaporisation=2.44941e6,
    friction_velocity=0.255946,
    conductance=0.0124647,
    similarity=132.095,
    equilibrium=191.180,
    weighed=132.095,
    wet_conductance=0.0112524,
    wet_sensible=23.8327,
    wet_latent=815.052,
)
FLUXES = Fluxes(
    net_radiation=484.126,
    ground_heat=101.182,
    sensible_heat=132.095,
    latent_heat=250.849,
    shortwave_up=160,
    longwave_up=485.874,
    evaporative_fraction=0.655054,
    evapotranspiration=1.02412e-4,
    friction_velocity=0.255946,
    obukhov_length=OBUKHOV_LENGTH,
    kb_inverse=KB,
    flag=0,
)

# The same surface with its sensors 500 m above the displacement height, which is above the surface layer.
HIGH_LAYER = LAYER._replace(zu=500.0, zt=500.0, log_zu=9.60045, log_zt=9.60045)
BULK = FORMS._replace(bulk=True)

# Each row is a function, its arguments and its result.
WORKED_VALUES = [
    (air.vapour_pressure, (0.008, 90e3), 1151.96),
    (air.specific_humidity, (1151.96, 90e3), 0.008),
    (air.saturation_vapour_pressure, (295.0,), 2617.97),
    (air.saturation_slope, (295.0,), 159.845),  # by a finite difference
    (air.saturation_humidity, (305.0, 90e3), 0.0332388),
    (air.relative_humidity, AIR, 0.440018),
    (air.virtual_temperature, (295.0, 0.008), 296.440),
    (air.air_density, AIR, 1.05772),
    (air.air_density, (288.15, 0.0, 101325.0), 1.225),  # the standard atmosphere
    (air.specific_heat, (0.008,), 1011.73),
    (air.vaporisation_heat, (295.0,), 2.44941e6),
    (air.psychrometric_constant, AIR, 59.7660),
    (air.kinematic_viscosity, (295.0, 90e3), 1.71726e-5),
    (air.pressure_at, (4500.0,), 59413.7),
    (air.elevation_at, (59413.7,), 4500),
    (air.water_column, (295.0, 0.5), 2.18870),
    (radiation.black_body_radiation, (300.0,), 459.300),  # 5.670374 * 81
    (radiation.shortwave_up, (0.2, 800.0), 160),
    (radiation.longwave_up, (305.0, 0.97, 330.0), 485.874),
    (radiation.net_radiation, (800.0, 160.0, 330.0, 485.874), 484.126),
    (radiation.clear_sky_longwave, (295.0, 1151.96), 335.061),
    (radiation.radiometric_temperature, (485.874, 0.97, 330.0), 305),
    (ground_heat.ground_heat_ratio, (0.0,), 0.315),  # these two are in Chen et al. (2013)
    (ground_heat.ground_heat_ratio, (1.0,), 0.05),
    (ground_heat.ground_heat_ratio, (0.4,), 0.209),
    (ground_heat.ground_shade, (2.0, 20.0, 0.2, 20.0), 0.335160),  # exp(-0.4) / 2
    (ground_heat.ground_heat_of_course, (0.5, 0.2, 400.0, 10.0, 2.0, 0.2, 1.0), 39.0558),  # 0.4 (80 + 10 + 24 / pi)
    (ground_heat.phase_shifted_ratio, (0.3, 15.0), 0.0582148),
    (ground_heat.phase_shifted_ratio, (0.3, 17.0), 0),
    (ground_heat.canopy_storage, (20.0, 1.5, 1.3), 39),
    (ground_heat.available_energy, (484.126, 0.209, 0.0), 382.944),
    (ground_heat.available_energy, (484.126, 0.0, 100.0), 384.126),
    (roughness.canopy_friction, (1.0,), 0.307116),
    (roughness.wind_extinction, (1.0, 0.307116), 1.06021),
    (roughness.displacement_height, (0.3, 1.06021), 0.175494),
    (roughness.momentum_roughness, (0.3, 0.175494, 0.307116), 0.0338492),
    (roughness.momentum_roughness, (0.0, 0.0, 0.307116), 0.004),
    (roughness.soil_reynolds, (0.3, 1.5e-5), 80),
    (roughness.kb_canopy, (0.307116, 1.06021), 15.8271),
    (roughness.kb_mixed, (0.307116, 0.0338492, 0.3, 49.2909), 0.0774484),
    (roughness.kb_soil_brutsaert, (49.2909,), 4.51671),
    (roughness.kb_soil_yang, (0.255946, -0.482284, 1.71726e-5), 2.87496),
    (roughness.kb_inverse, (0.4, 15.8271, 0.0774484, 4.51671), KB),
    (roughness.heat_roughness, (0.0338492, KB), 5.09865e-4),
    (stability.brutsaert_momentum, (-1.0,), 1.0110),
    (stability.brutsaert_heat, (-1.0,), 1.6851),
    (stability.beljaars_term, (1.0,), 3.28393),
    (stability.beljaars_momentum, (1.0,), -4.2839),
    (stability.beljaars_heat, (1.0,), -4.4356),
    (stability.paulson_momentum, (-1.0,), 1.11623),
    (stability.paulson_heat, (-1.0,), 1.88123),
    (stability.ge_stable, (0.2,), -1),
    (stability.ge_stable, (2.0,), -7.70403),
    (stability.ge_stable, (20.0,), -24.2973),
    (stability.psi_momentum, (-1.0, False), 1.0110),
    (stability.psi_momentum, (-1.0, True), 1.11623),
    (stability.psi_momentum, (2.0, True), -7.70403),
    (stability.psi_momentum, (-1.0, False, stability.UNSTABLE_AIR), 1.0110),
    (stability.psi_heat, (1.0, False), -4.4356),
    (stability.psi_heat, (1.0, False, stability.STABLE_AIR), -4.4356),
    (stability.sum_of_forms, (1.0, -4.0, stability.ANY_AIR), -3),
    (stability.sum_of_forms, (1.0, -4.0, stability.UNSTABLE_AIR), 1),
    (stability.sum_of_forms, (1.0, -4.0, stability.STABLE_AIR), -4),
    (stability.psi_heat, (-1.0, True), 1.88123),
    (stability.psi_heat, (2.0, True), -7.70403),
    (stability.bulk_correction, (1.5, 120.0, 1000.0, -0.01, 2.2), 3.62026),  # ln(1000 / 120) + 1.5
    (stability.bulk_correction, (1.5, 120.0, 1000.0, 0.01, 2.2), -5.27537),  # -2.2 ln(11)
    (similarity.temperature_excess, (305.0, 295.0, 0.008, 10.0), 9.90304),
    (similarity.bulk_richardson, (9.82451, 9.90304, 296.440, 3.0), -0.357742),
    (similarity.obukhov_stability, (-0.357742, 4.68849, 8.21344), 9.82451 / OBUKHOV_LENGTH),
    (similarity.friction_velocity, (3.0, 4.68849), 0.255946),
    (similarity.aerodynamic_conductance, (0.255946, 8.21344), 0.0124647),
    (similarity.sensible_heat, (1.05772, 1011.73, 0.0124647, 9.90304), 132.095),
    (profiles.surface_layer, (CELL,), LAYER),
    (profiles.bounded_kb, (LAYER, KB), KB),
    (profiles.bounded_kb, (LAYER, -9.0), math.log(0.0338492 / 0.982451)),
    (profiles.bounded_kb, (LAYER, 99.0), math.log(0.0338492 / 1e-10)),
    (profiles.surface_layer_top, (1000.0, 0.03), 120),
    (profiles.surface_layer_top, (1000.0, 2.0), 250),
    (profiles.momentum_profile, (LAYER, 1 / OBUKHOV_LENGTH, FORMS), 4.68849),
    (profiles.momentum_profile, (HIGH_LAYER, 1 / OBUKHOV_LENGTH, BULK), 5.69712),
    (profiles.heat_profile, (LAYER, KB, 1 / OBUKHOV_LENGTH, FORMS), 8.21344),
    (profiles.heat_profile, (HIGH_LAYER, KB, 1 / OBUKHOV_LENGTH, BULK), 7.96080),
    (stability_search.guess_ceiling, (0.1,), 2.30259),
    (stability_search.guess_ceiling, (-0.1,), 20.7233),
    (stability_search.inverse_obukhov_length, (LAYER, LOG_ZETA), 1 / OBUKHOV_LENGTH),
    (stability_search.neutral_start, (LAYER, False), START),
    (stability_search.refine, (LAYER, START, FORMS), FIRST_STEP),
    (stability_search.secant_step, (0.1, 0.3, 0.4), 0.2),  # The gap falls by half of each step.
    (stability_search.secant_step, (0.3, 0.4, 1.0), 0.4),  # The line asks for 3, but a step up is kept short.
    (stability_search.kb_with_yang_soil, (LAYER, LOG_ZETA, 4.68849), 3.60450),
    (limits.residual_latent_heat, (382.944, 132.095), 250.849),
    (limits.wet_inverse_length, (382.944, 0.255946, 1.05772, 2.44941e6), -0.0211016),
    (limits.wet_sensible_heat, (382.944, 0.0112524, *AIR), 23.8327),
    (limits.wet_latent_heat, (0.0124647, 305.0, *AIR), 815.052),
    (limits.night_latent_heat, (-57.0, 20.0), 0),
    (limits.night_latent_heat, (-57.0, -5.0), -5),
    (limits.night_latent_heat, (12.0, 20.0), 12),
    (weighting.equilibrium_heat, (382.944, *AIR, WEIGHTS), 191.180),
    (weighting.equilibrium_heat, (-40.0, *AIR, WEIGHTS), -40),
    (weighting.weighted_heat, (132.095, 13.3389, 191.180, 382.944, 0.3, WEIGHTS), 139.127),
    (weighting.weighted_heat, (132.095, 13.3389, 191.180, 382.944, 0.3, NO_WEIGHTS), 132.095),
    (ceiling.saturation_near_soil, (305.0, 295.0), 2932.41),
    (ceiling.least_dry_excess, (500.0,), 17),
    (ceiling.soil_wetness, (305.0, *AIR), 0.189459),
    (ceiling.soil_wetness, (290.0, *AIR), 0.300142),  # A cool surface leaves RH^D as Fisher et al. (2008) have it.
    (ceiling.potential_latent_heat, (382.944, *AIR), 351.197),
    (ceiling.coolness, (484.126, 9.90304), 0.394866),
    (ceiling.coolness, (100.0, -1.0), 0.5),
    (ceiling.latent_ceiling, (PART_GREEN, 382.944), 180.401),
    (ceiling.unsupplied_latent_heat, (300.0, 200.0, 0.25), 75),
    (ceiling.unsupplied_latent_heat, (100.0, 200.0, 0.25), 0),
    (balance.unsupplied_part, (PART_GREEN, LAYER, TERMS, 250.849), 42.6303),
    (balance.unsupplied_part, (CELL, LAYER, TERMS, 250.849), 0),
    (balance.radiation_budget, (CELL,), ENERGY),
    (balance.turbulent_terms, (CELL, ENERGY, LAYER, CONVERGED, FORMS, NO_WEIGHTS), TERMS),
    (balance.close_balance, (CELL, LAYER, CONVERGED, TERMS, FORMS, RULES), FLUXES),
]


def as_floats(result):
    if isinstance(result, tuple):
        return {name: float(value) for name, value in result._asdict().items()}
    return float(result)


@pytest.mark.parametrize(
    ("function", "arguments", "expected"), WORKED_VALUES, ids=[row[0].__name__ for row in WORKED_VALUES]
)
def test_an_equation_gives_its_worked_value(function, arguments, expected):
    assert as_floats(function(*arguments)) == pytest.approx(as_floats(expected), rel=PRECISION)


def test_every_equation_has_a_worked_value():
    equations = {function for function in EQUATIONS if function.__module__.startswith("sebs_core.physics.")}
    worked = {function for function, _, _ in WORKED_VALUES}
    assert air.air_density in equations
    assert sorted(function.__name__ for function in equations - worked) == []


def test_the_whole_cell_gives_its_worked_fluxes():
    fluxes = physics.solve_cell(CELL, PRESETS["zhong2019"]).fluxes
    assert as_floats(fluxes) == pytest.approx(as_floats(FLUXES), rel=stability_search.TOLERANCE)


@pytest.mark.parametrize(
    ("estimate", "sensible", "flag"), [(500.0, 382.944, Flag.DRY_LIMIT), (-10.0, 23.8327, Flag.WET_LIMIT)]
)
def test_by_day_sensible_heat_is_held_between_its_limits(estimate, sensible, flag):
    fluxes = balance.close_balance(CELL, LAYER, CONVERGED, TERMS._replace(weighed=estimate), FORMS, RULES)
    assert (fluxes.sensible_heat, fluxes.latent_heat, fluxes.flag) == (sensible, 382.944 - sensible, flag)


def test_the_table_of_the_papers_equations_is_complete_and_names_real_functions():
    numbers = re.findall(r"^(\d+)  ", physics.__doc__, re.MULTILINE)
    assert numbers == [str(number) for number in range(1, 14)]
    names = re.findall(r"`(\w+\.[\w.]+)`", physics.__doc__)
    assert len(names) > len(numbers)
    for name in names:
        full_name = name if name.startswith("sebs_core.") else f"sebs_core.physics.{name}"
        assert inspect.isfunction(pkgutil.resolve_name(full_name)), name
