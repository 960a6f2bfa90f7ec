"""The MATLAB workspaces of ten towers, published with Chen, Massman and Su (2019, doi:10.1029/2018JD028883).

They also hold arrays that are left over from other sites. So only the names below are read, and each tower's position
and clock come from the table here.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_catalog.conventions import checked_settings
from data_catalog.parts import Provenance
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.protocol import Reader, ReadOptions, TowerRecord, each_alone
from sebs_core.analysis import STATIONS, Station
from sebs_core.errors import InputError
from sebs_core.timestep import HOUR

NAMES = {
    "SWd": "shortwave_down",
    "LWd": "longwave_down",
    "Uref": "wind_speed",
    "Tref_K": "air_temperature",
    "qaref": "specific_humidity",
    "Pref": "air_pressure",
    "LAI": "leaf_area_index",
    "NDVI": "ndvi",
    "hc": "canopy_height",
    "SWu": "observed_shortwave_up",
    "LWu": "observed_longwave_up",
    "tkh": "observed_sensible_heat",
    "tkle": "observed_latent_heat",
    "tkg": "observed_ground_heat",
    "tkustar": "observed_friction_velocity",
}
_MISSING_BELOW = -6000
"""The files mark a missing value with -9999, or with a thousand times that where kPa became Pa."""
_UNIX_EPOCH = 719_529
"""1 January 1970 as a MATLAB date number, which counts days."""
_MINUTES_IN_DAY = 1440
_LARGEST_LATENT_HEAT = 300
"""In W/m2. Every tower's latent heat reaches this and none exceeds it, so the source must have cut it there."""


class _Workspace(NamedTuple):
    """What is known about one of the files. Whether its stamps start or end their interval is inferred."""

    name: str
    station: Station
    utc_offset: float
    measured_by: str = "AmeriFlux"
    step: pd.Timedelta = HOUR / 2
    stamps_end: bool = False
    has_ground_heat: bool = True
    least_sensible_heat: int | None = -50
    """In W/m2. The source removed what lay below it."""
    remarks: tuple[str, ...] = ()


_INSTITUTE = "the Institute of Tibetan Plateau Research"
_WORKSPACES = {
    "Qolangma.mat": _Workspace(
        "QOMS",
        STATIONS["QOMS"],
        utc_offset=8,
        measured_by=_INSTITUTE,
        stamps_end=True,
        has_ground_heat=False,
        least_sensible_heat=None,
        remarks=("The radiation clock runs about 30 minutes late from July, and is not corrected.",),
    ),
    "Linzhi.mat": _Workspace("Linzhi", STATIONS["Linzhi"], 8, _INSTITUTE, least_sensible_heat=-10),
    "Audubon.mat": _Workspace("US-Aud", Station(-110.5092, 31.5907, 1466, "GRA"), -7),
    "Brookings.mat": _Workspace("US-Bkg", Station(-96.8362, 44.3453, 495, "GRA"), -6),
    "US_SRM.mat": _Workspace("US-SRM", Station(-110.866, 31.8214, 1120, "WSA"), -7, stamps_end=True),
    "Calperum.mat": _Workspace("AU-Cpr", Station(140.5891, -34.0021, 53, "SAV"), 9.5, "OzFlux", stamps_end=True),
    "Flagstaff_Managed_Forest.mat": _Workspace("US-Fmf", Station(-111.7273, 35.1426, 2160, "ENF"), -7),
    "GLEES.mat": _Workspace("US-GLE", Station(-106.2399, 41.3665, 3197, "ENF"), -7, has_ground_heat=False),
    "Willow_Creek.mat": _Workspace("US-WCr", Station(-90.0799, 45.8059, 520, "DBF"), -6),
    "Morgan_Monroe.mat": _Workspace("US-MMS", Station(-86.4131, 39.3232, 275, "DBF"), -5, step=HOUR),
}


def recognises(file: DataFile) -> bool:
    """Take every MATLAB file, so that any but the known ones is refused in plain words."""
    return file.suffix == ".mat"


def read(files: Sequence[DataFile], options: ReadOptions) -> list[TowerRecord]:
    """Return the record of one workspace."""
    from scipy.io import loadmat

    (file,) = files
    if file.name not in _WORKSPACES:
        raise InputError(f"{file.name}: of MATLAB files only those of towers-ten are known. Export it as CSV.")
    workspace = _WORKSPACES[file.name]
    names = dict(NAMES)
    if not workspace.has_ground_heat:
        del names["tkg"]
    try:
        arrays = loadmat(file.path, squeeze_me=True, variable_names=["t1", "Zref", *names])
        middles = _middles(arrays["t1"], workspace)
        series = pd.DataFrame({name: arrays[own_name].astype(float) for own_name, name in names.items()}, middles)
        height = float(np.ravel(arrays["Zref"])[0])
    except Exception as error:  # SciPy raises many kinds.
        raise InputError(f"{file.name} is not the published workspace ({error}). Download it again.") from error
    series = series.mask(series < _MISSING_BELOW)

    credit = f"Measured by {workspace.measured_by}; published with Chen, Massman and Su (2019)."
    facts = {"name": workspace.name, "utc_offset": workspace.utc_offset, "measurement_height": height, "credit": credit}
    published = checked_settings(facts | workspace.station._asdict(), file.name)
    site = options.site_of(file.name, file.site_file).over(published)
    provenance = Provenance("MATLAB workspace", {name: own_name for own_name, name in names.items()})
    return [TowerRecord(file.name, series, workspace.step, site, provenance, _assumptions(workspace))]


def _middles(date_numbers: np.ndarray, workspace: _Workspace) -> pd.DatetimeIndex:
    """Return the middle of each interval, in the tower's standard time."""
    minutes = np.round((date_numbers - _UNIX_EPOCH) * _MINUTES_IN_DAY)
    stamps = pd.to_datetime(minutes, unit="m").as_unit("ns")
    if workspace.stamps_end:
        return stamps - workspace.step / 2
    return stamps + workspace.step / 2


def _assumptions(workspace: _Workspace) -> list[str]:
    """Say how the file is read, and what its source left out."""
    sentences = [f"Stamps are taken to {'end' if workspace.stamps_end else 'start'} their interval."]
    if not workspace.has_ground_heat:
        sentences.append("Ground heat is left out, as it is implausible.")
    if workspace.least_sensible_heat is not None:
        sentences.append(f"The source removed sensible heat below {workspace.least_sensible_heat} W/m2.")
    sentences.append(f"The source seems to have removed latent heat above {_LARGEST_LATENT_HEAT} W/m2.")
    return [*sentences, *workspace.remarks]


READER = Reader(recognises, read, suffixes=(".mat",), group_of=each_alone, reads_towers=True)
