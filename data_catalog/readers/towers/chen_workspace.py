"""The MATLAB workspaces of QOMS and Linzhi, published with Chen, Massman and Su (2019, doi:10.1029/2018JD028883).

They also hold arrays that are left over from other sites, so only the names below are read.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from data_catalog.conventions import checked_settings
from data_catalog.parts import Provenance
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.protocol import Reader, ReadOptions, TowerRecord, each_alone
from sebs_core.analysis import STATIONS
from sebs_core.errors import InputError

STEP = pd.Timedelta(minutes=30)
UTC_OFFSET = 8
CREDIT = "Measured by the Institute of Tibetan Plateau Research; published with Chen, Massman and Su (2019)."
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
_UNIX_EPOCH = 719_529
"""1 January 1970 as a MATLAB date number, which counts days."""
_MINUTES_IN_DAY = 1440


class _Workspace(NamedTuple):
    """What is known about one of the two files."""

    station: str
    stamp_to_middle: pd.Timedelta
    unusable: tuple[str, ...]
    assumptions: tuple[str, ...]


_WORKSPACES = {
    "Qolangma.mat": _Workspace(
        station="QOMS",
        stamp_to_middle=-STEP / 2,
        unusable=("tkg",),
        assumptions=(
            "Stamps are taken to end their interval.",
            "Ground heat is left out, as it is implausible.",
            "The radiation clock runs about 30 minutes late from July, and is not corrected.",
        ),
    ),
    "Linzhi.mat": _Workspace(
        station="Linzhi",
        stamp_to_middle=STEP / 2,
        unusable=(),
        assumptions=("Stamps are taken to start their interval.", "The source removed sensible heat below -10 W/m2."),
    ),
}


def recognises(file: DataFile) -> bool:
    """Take every MATLAB file, so that any but the two known ones is refused in plain words."""
    return file.suffix == ".mat"


def read(files: Sequence[DataFile], options: ReadOptions) -> list[TowerRecord]:
    """Return the record of one workspace."""
    from scipy.io import loadmat

    (file,) = files
    if file.name not in _WORKSPACES:
        raise InputError(f"{file.name}: of MATLAB files only {' and '.join(_WORKSPACES)} are known. Export it as CSV.")
    workspace = _WORKSPACES[file.name]
    names = {own_name: name for own_name, name in NAMES.items() if own_name not in workspace.unusable}
    try:
        arrays = loadmat(file.path, squeeze_me=True, variable_names=["t1", "Zref", *names])
        minutes = np.round((arrays["t1"] - _UNIX_EPOCH) * _MINUTES_IN_DAY)
        middles = pd.to_datetime(minutes, unit="m").as_unit("ns") + workspace.stamp_to_middle
        series = pd.DataFrame({name: arrays[own_name].astype(float) for own_name, name in names.items()}, middles)
        height = arrays["Zref"][0]
    except Exception as error:  # SciPy raises many kinds.
        raise InputError(f"{file.name} is not the published workspace ({error}). Download it again.") from error

    facts = {"name": workspace.station, "utc_offset": UTC_OFFSET, "measurement_height": height, "credit": CREDIT}
    published = checked_settings(facts | STATIONS[workspace.station]._asdict(), file.name)
    site = options.site_of(file.name, file.site_file).over(published)
    provenance = Provenance("MATLAB workspace", {name: own_name for own_name, name in names.items()})
    return [TowerRecord(file.name, series, STEP, site, provenance, workspace.assumptions)]


READER = Reader(recognises, read, suffixes=(".mat",), group_of=each_alone, reads_towers=True)
