"""Where the files of the real examples are published.

Each address names a commit, so the file behind it cannot change. The table `example_files.csv` gives each file's size
and SHA-256 checksum.
"""

import csv
from collections.abc import Iterable
from pathlib import Path

from data_catalog.catalog.remote_files import Remote

_USUAL_GRANULE_BYTES = 2_080_000
"""Stands in where the table gives no size, which is so for GLDAS before 2022. It is the mean size in 2022."""

_TABLE = Path(__file__).with_name("example_files.csv").read_text("utf-8")
_ROWS = {row["name"]: row for row in csv.DictReader(_TABLE.splitlines())}


def _on_github(repository: str, commit: str, paths: Iterable[str]) -> tuple[Remote, ...]:
    """List files of a GitHub repository, given their paths inside it."""
    remotes = []
    for path in paths:
        row = _ROWS[path.rpartition("/")[2]]
        url = f"https://raw.githubusercontent.com/{repository}/{commit}/{path}"
        remotes.append(Remote(url, row["sha256"], int(row["bytes"] or _USUAL_GRANULE_BYTES)))
    return tuple(remotes)


def _workspaces(*stems: str) -> tuple[Remote, ...]:
    """List the towers' files that Chen, Massman and Su (2019) published."""
    return _on_github(
        repository="TSEBS/A-column-canopy-air-turbulent-heat-diffusion-model",
        commit="55ad9a27cf93a856ac4abedbd6c338e1ae86cfad",
        paths=[f"{stem}.mat" for stem in stems],
    )


def _gldas_months(first_year: int, last_year: int) -> tuple[Remote, ...]:
    """List the global granules of GLDAS for each month of some years."""
    months = [f"{year}{month:02}" for year in range(first_year, last_year + 1) for month in range(1, 13)]
    return _on_github(
        repository="ITWSDataScience/Vehicle_Accidents_Analysis_due_to_Snowfall_Group1_Fall2023",
        commit="cb8406033424f1124baadd4ebe7a42a6e76ac208",
        paths=[f"data/snowfall/GLDAS_NOAH10_M.A{month}.021.nc4" for month in months],
    )


TIBET_TOWERS = _workspaces("Qolangma", "Linzhi")
OTHER_TOWERS = _workspaces(
    "Audubon", "Brookings", "US_SRM", "Calperum", "Flagstaff_Managed_Forest", "GLEES", "Willow_Creek", "Morgan_Monroe"
)

GLDAS_2022 = _gldas_months(2022, 2022)
GLDAS_2012_2022 = _gldas_months(2012, 2022)

WRF_TIBET = _on_github(
    repository="fmaussion/salem-sample-data",
    commit="8ad39d156828af1aff54db327bd6855d1335fde4",
    paths=["salem-test/grid/wrf_d01_allvars_cropped.nc"],
)

LAND_COVER = _on_github(
    repository="zhongwangwei/OpenBench",
    commit="20eb2992ebbfccc7e062609c3962bbd3bf69f468",
    paths=["src/openbench/dataset/IGBP.nc"],
)

_SUDAN_SCENE = "test_data/input/insat/LC08_L1TP_173049_20140310_20170425_01_T1"
_SUDAN_BANDS = ("B10", "B11", "B2", "B3", "B4", "B5", "B6", "B7", "BQA")
SUDAN = _on_github(
    repository="wateraccounting/PySEBAL_dev",
    commit="5dfe6b2dbb8f130fcc8b7213048321eba4b40b08",
    paths=[
        *(f"{_SUDAN_SCENE}_{band}.TIF" for band in _SUDAN_BANDS),
        f"{_SUDAN_SCENE}_MTL.txt",
        "test_data/input/dem_dal.tif",
    ],
)

EVEREST = _on_github(
    repository="aatishnn/srtm-python",
    commit="e81bfef37df74d9fd51c5a40d22be928df85a920",
    paths=["hgt/N27E086.hgt"],
)
