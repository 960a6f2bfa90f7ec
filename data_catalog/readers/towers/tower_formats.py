"""The column names, units and clocks of the formats in which towers' tables come.

To keep the tables short, several column names are written in one string, with spaces between them.
"""

from collections.abc import Mapping
from typing import NamedTuple


class TableFormat(NamedTuple):
    """One format. All its column names are in capitals."""

    title: str
    signatures: tuple[str, ...]
    """A table is in this format if it has all the names in one of these."""
    times: Mapping[str, str]
    """The columns that may hold the time, best first, each with the moment of the interval that it marks."""
    columns: Mapping[str, tuple[str, str]]
    """By canonical name: the columns that may hold it, best first, and their unit."""
    sign_varies: bool = False
    """Whether the format leaves open which way H and LE count."""


_FLUX = "W m-2"
_FLUXNET = {
    "shortwave_down": ("SW_IN_F SW_IN_F_MDS SW_IN", _FLUX),
    "longwave_down": ("LW_IN_F LW_IN_F_MDS LW_IN", _FLUX),
    "wind_speed": ("WS_F WS", "m s-1"),
    "air_temperature": ("TA_F TA_F_MDS TA", "degC"),
    "air_pressure": ("PA_F PA", "kPa"),
    "relative_humidity": ("RH", ""),
    "vapour_pressure_deficit": ("VPD_F VPD_F_MDS VPD", "hPa"),
    "leaf_area_index": ("LAI", "1"),
    "ndvi": ("NDVI", "1"),
    "canopy_height": ("HEIGHTC", "m"),
    "observed_shortwave_up": ("SW_OUT", _FLUX),
    "observed_longwave_up": ("LW_OUT", _FLUX),
    "observed_net_radiation": ("NETRAD", _FLUX),
    "observed_sensible_heat": ("H H_F_MDS", _FLUX),
    "observed_latent_heat": ("LE LE_F_MDS", _FLUX),
    "observed_ground_heat": ("G G_F_MDS", _FLUX),
    "observed_friction_velocity": ("USTAR", "m s-1"),
    "corrected_sensible_heat": ("H_CORR", _FLUX),
    "corrected_latent_heat": ("LE_CORR", _FLUX),
}
# Only names that mean one thing wherever they appear: Ts, for one, may be the soil's, the surface's or the sonic's.
_COMMON = {
    "shortwave_down": "SWIN SWDOWN SW_DOWN RAD_SW_IN RG RAD SLRW SWTOP",
    "longwave_down": "LWIN LWDOWN LW_DOWN LWTOPC",
    "wind_speed": "WIND WINDSPEED WS_MS",
    "air_temperature": "TAIR T_AIR AIR_TEMP AIRTEMP AIRTC TEMP",
    "air_pressure": "PRESSURE PSURF BP_MBAR",
    "specific_humidity": "QAIR",
    "dew_point": "TDEW",
    "surface_temperature": "LST",
    "observed_shortwave_up": "SWOUT SWUP SW_UP RAD_SW_OUT SWBOTTOM",
    "observed_longwave_up": "LWOUT LWUP LW_UP LWBOTTOMC",
    "observed_net_radiation": "RN RNET RAD_NET",
}
_COMMON_TIMES = (
    "TIMESTAMP",
    "DATETIME",
    "DATE_TIME",
    "DATE/TIME",
    "DATE TIME",
    "YEAR MONTH DAY HOUR MINUTE",
    "YEAR MONTH DAY HOUR",
    "YEAR DOY HOUR",
    "YEAR DOY TIME",
    "TIME",
    "DATE",
)


def _plain_table_columns() -> dict[str, tuple[str, str]]:
    """Return the columns of a table in no known format: FLUXNET's names or the common ones, with no usual unit."""
    columns = {name: (own_names, "") for name, (own_names, _) in _FLUXNET.items()}
    for name, common_names in _COMMON.items():
        fluxnet_names, _ = columns.get(name, ("", ""))
        columns[name] = f"{fluxnet_names} {common_names}", ""
    return columns


TABLE_FORMATS = (
    TableFormat(
        "AmeriFlux or FLUXNET",
        ("TIMESTAMP_START", "TIMESTAMP_END", "TIMESTAMP TA_F"),
        {"TIMESTAMP_START": "start", "TIMESTAMP_END": "end", "TIMESTAMP": "start"},
        _FLUXNET,
    ),
    TableFormat(
        "EddyPro full output",
        ("DATE TIME QC_H",),
        {"DATE TIME": "end"},
        {
            "wind_speed": ("WIND_SPEED", "m s-1"),
            "air_temperature": ("AIR_TEMPERATURE", "K"),
            "air_pressure": ("AIR_PRESSURE", "Pa"),
            "specific_humidity": ("SPECIFIC_HUMIDITY", "kg kg-1"),
            "shortwave_down": ("SWIN SW_IN RG", _FLUX),
            "longwave_down": ("LWIN LW_IN", _FLUX),
            "observed_shortwave_up": ("SWOUT SW_OUT", _FLUX),
            "observed_longwave_up": ("LWOUT LW_OUT", _FLUX),
            "observed_net_radiation": ("RN", _FLUX),
            "observed_ground_heat": ("SHF", _FLUX),
            "observed_sensible_heat": ("H", _FLUX),
            "observed_latent_heat": ("LE", _FLUX),
            "observed_friction_velocity": ("U*", "m s-1"),
        },
    ),
    TableFormat(
        "pyTSEB table",
        ("DOY T_A1",),
        {"YEAR DOY TIME": "middle"},
        {
            "shortwave_down": ("S_DN", _FLUX),
            "longwave_down": ("L_DN", _FLUX),
            "wind_speed": ("U", "m s-1"),
            "air_temperature": ("T_A1", "K"),
            "air_pressure": ("P", "hPa"),
            "vapour_pressure": ("EA", "hPa"),
            "surface_temperature": ("T_R1", "K"),
            "leaf_area_index": ("LAI", "1"),
            "cover_fraction": ("F_C", "1"),
            "canopy_height": ("H_C", "m"),
            "observed_net_radiation": ("RN", _FLUX),
            "observed_sensible_heat": ("H", _FLUX),
            "observed_latent_heat": ("LE", _FLUX),
            "observed_ground_heat": ("G", _FLUX),
        },
        sign_varies=True,
    ),
    TableFormat("Table", ("",), dict.fromkeys(_COMMON_TIMES, ""), _plain_table_columns()),
)
"""The last one takes any table."""
