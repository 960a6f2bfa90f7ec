"""The physical constants that several equations share, in SI units."""

VON_KARMAN = 0.4
"""k, which relates the shear of the wind to the friction velocity. The value is that of Zhong et al. (2019)."""

GRAVITY = 9.81
"""g, the acceleration due to gravity, in m/s2."""

STEFAN_BOLTZMANN = 5.670374e-8
"""sigma, in W/m2/K4. The 5.76e-8 that Zhong et al. (2019) print is a misprint."""

DRY_AIR_GAS_CONSTANT = 287.04
"""R_d, in J/kg/K."""

MOLAR_MASS_RATIO = 0.622
"""The molar mass of water over that of dry air."""

VAPOUR_BUOYANCY = 0.61
"""How much lighter air becomes for each kg/kg of vapour in it: 1/0.622 - 1, rounded."""

FREEZING = 273.15
"""0 degrees Celsius, in K."""

SEA_LEVEL_PRESSURE = 101325.0
"""The pressure of the standard atmosphere, in Pa."""

PRANDTL = 0.71
"""Pr, the viscosity of air over its diffusivity for heat."""
