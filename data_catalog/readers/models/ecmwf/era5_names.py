"""ERA5's short names, and what each stands for."""

INSTANTS = {
    "t2m": "air_temperature",
    "d2m": "dew_point",
    "sp": "air_pressure",
    "skt": "surface_temperature",
    "fal": "albedo",
    "si10": "wind_speed",
}
WIND_COMPONENTS = ("u10", "v10")
RADIATION = {"ssrd": "shortwave_down", "strd": "longwave_down"}
TURBULENT_FLUXES = {"sshf": "reference_sensible_heat", "slhf": "reference_latent_heat"}
"""Their signs are changed, so that they count upward."""

MEAN_RATES = {
    "ssrd": "avg_sdswrf",
    "strd": "avg_sdlwrf",
    "ssr": "avg_snswrf",
    "str": "avg_snlwrf",
    "sshf": "avg_ishf",
    "slhf": "avg_slhtf",
}
"""For each sum in J/m2, the same flux as a mean rate in W/m2. It has the same sign."""
SUMS = tuple(MEAN_RATES)

OTHER_NAMES = {
    "msdwswrf": "avg_sdswrf",
    "msdwlwrf": "avg_sdlwrf",
    "msnswrf": "avg_snswrf",
    "msnlwrf": "avg_snlwrf",
    "msshf": "avg_ishf",
    "mslhf": "avg_slhtf",
    "2t": "t2m",
    "2d": "d2m",
    "10u": "u10",
    "10v": "v10",
    "10si": "si10",
}
"""The names in older downloads and in GRIB that CDO has converted, with the present name of each."""

TELLING_NAMES = (*INSTANTS, *WIND_COMPONENTS, *SUMS, *MEAN_RATES.values(), *OTHER_NAMES)
"""Any of these marks a file as ERA5's."""
