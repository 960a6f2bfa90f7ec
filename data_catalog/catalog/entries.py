"""The built-in data sets, by name. Each is either simulated when it is opened, or made of public files."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import xarray as xr

from data_catalog.catalog import examples
from data_catalog.catalog.downloads import absent_files, size_of
from data_catalog.catalog.remote_files import Remote
from data_catalog.catalog.transfer import MEGABYTE, Size
from data_catalog.simulated import open_decade, open_plateau, open_valley


@dataclass(frozen=True)
class Entry:
    """A built-in data set.

    Attributes
    ----------
    title : str
        Its name in menus.
    summary : str
        One line on what it holds.
    files : tuple of Remote
        The public files that it is read from. A simulated data set has none.
    credit : str
        Whatever credit is due that the files themselves do not give.
    settings : mapping
        Example weather for a satellite scene, which is used unless the user gives other weather.
    simulate : callable or None
        Makes the grid and the towers of a simulated data set.
    """

    title: str
    summary: str
    files: tuple[Remote, ...] = ()
    credit: str = ""
    settings: Mapping[str, str] = field(default_factory=dict)
    simulate: Callable[[], list[xr.Dataset]] | None = None

    @property
    def megabytes(self) -> int:
        """The size of all its files, whether or not this machine has them."""
        return math.ceil(size_of(self.files).byte_count / MEGABYTE)


def size_lacking(entry: Entry) -> Size:
    """Return what opening a data set would download. It is quick, as it goes by the files' names alone."""
    return size_of(absent_files(entry.files))


_LAND_COVER_CREDIT = "The land cover was regridded by the OpenBench authors."

DEFAULT_DATASET = "plateau-simulated"
DECADE_DATASET = "plateau-decade-simulated"
VALLEY_DATASET = "valley-simulated"

ENTRIES = {
    DEFAULT_DATASET: Entry(
        title="Tibetan Plateau 2008 (simulated)",
        summary="Hourly at 0.1°, with six stations and a reference model",
        simulate=lambda: open_plateau().datasets,
    ),
    DECADE_DATASET: Entry(
        title="Plateau 2001–2010 (simulated)",
        summary="Monthly at 0.5°, with known trends",
        simulate=lambda: [open_decade()],
    ),
    VALLEY_DATASET: Entry(
        title="Mountain valley (simulated)",
        summary="One clear October day, half-hourly at 60 m",
        simulate=lambda: [open_valley()],
    ),
    "tibet-towers-2007": Entry(
        title="QOMS and Linzhi towers, 2007",
        summary="Half-hourly eddy covariance",
        files=examples.TIBET_TOWERS,
    ),
    "towers-ten": Entry(
        title="Ten towers, gravel to forest",
        summary="About a year of eddy covariance at each, in Tibet, the USA and Australia",
        files=examples.TIBET_TOWERS + examples.OTHER_TOWERS,
    ),
    "gldas-2022": Entry(
        title="GLDAS 2022, monthly",
        summary="Global at 1°, with MODIS land cover",
        files=examples.GLDAS_2022 + examples.LAND_COVER,
        credit=_LAND_COVER_CREDIT,
    ),
    "gldas-2012-2022": Entry(
        title="GLDAS 2012–2022, monthly",
        summary="132 months for trends, global at 1°, with MODIS land cover",
        files=examples.GLDAS_2012_2022 + examples.LAND_COVER,
        credit=_LAND_COVER_CREDIT,
    ),
    "wrf-tibet": Entry(
        title="WRF, southern Tibet",
        summary="30 km, four times on 21 September 2005",
        files=examples.WRF_TIBET,
        credit="WRF run: F. Maussion.",
    ),
    "landsat-sudan": Entry(
        title="Landsat 8, Sudan",
        summary="Irrigated pivots in dry land on 10 March 2014, with example weather",
        files=examples.SUDAN,
        credit="Unless you give it, the weather is an example and was not measured. Subset by the PySEBAL authors.",
        settings={
            "air_temperature": "26degC",
            "relative_humidity": "44%",
            "wind_speed": "2",
            "measurement_height": "2",
        },
    ),
    "everest-dem": Entry(
        title="Everest terrain",
        summary="Elevation alone, at 90 m",
        files=examples.EVEREST,
        credit="SRTM: NASA and USGS.",
    ),
}
