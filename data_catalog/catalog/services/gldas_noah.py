"""Fetches GLDAS-2.1 Noah, which is 3-hourly at 0.25°.

NASA keeps one global file, called a granule, for each time stamp. Its OPeNDAP server cuts each one to the box.
"""

import math
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from data_catalog.catalog.services import checking, folders
from data_catalog.catalog.services.earthdata import LOGIN_HELP, Earthdata
from data_catalog.catalog.services.order import Order
from data_catalog.catalog.services.service import Progress, Service
from data_catalog.grids import Box
from data_catalog.readers import GLDAS_VARIABLES
from sebs_core.errors import InputError

_TITLE = "GLDAS 3-hourly"
_COLLECTION = "GLDAS_NOAH025_3H"
_VERSION = "2.1"
_DIMENSIONS = checking.Dimensions(time="time", latitude="lat", longitude="lon")

# The global grid, in degrees.
_CELL_SIZE = 0.25
_WEST_EDGE = -180
_SOUTH_EDGE = -60

_STEP = "3h"
_GRANULES_PER_DAY = 8
_STAMP_FORMAT = "%Y%m%d.%H%M"
_STAMP_IN_ADDRESS = re.compile(r"\.A(\d{8}\.\d{4})\.021\.nc4$")
_DOWNLOADS_AT_ONCE = 4


def _widen_to_grid(box: Box) -> Box:
    """Return the outer edges of the cells that the box touches."""
    if box.north <= _SOUTH_EDGE:
        raise InputError(f"{_TITLE} has nothing south of 60°S. Choose another --bbox.")
    south = math.floor(box.south / _CELL_SIZE) * _CELL_SIZE
    return Box(
        west=math.floor(box.west / _CELL_SIZE) * _CELL_SIZE,
        south=max(south, _SOUTH_EDGE),
        east=math.ceil(box.east / _CELL_SIZE) * _CELL_SIZE,
        north=math.ceil(box.north / _CELL_SIZE) * _CELL_SIZE,
    )


def _fetch(order: Order, folder: Path, progress: Progress) -> None:
    """Download the granules that the folder lacks. A folder that lacks none needs no login."""
    paths = {stamp: folder / _granule_name(stamp) for stamp in order.stamps(_STEP)}
    lacking = [stamp for stamp, path in paths.items() if not path.exists()]
    if not lacking:
        return

    earthdata = Earthdata()
    progress(f"Listing {_COLLECTION}")
    addresses = _granule_addresses(earthdata, lacking)
    constraint = quote(_constraint(order.box), safe="/:")

    def download(stamp: pd.Timestamp) -> pd.Timestamp:
        url = f"{addresses[stamp]}.dap.nc4?dap4.ce={constraint}"
        earthdata.download(url, folders.partial_path(paths[stamp]))
        return stamp

    finished_count = len(paths) - len(lacking)
    pool = ThreadPoolExecutor(_DOWNLOADS_AT_ONCE)
    try:
        # Files are checked in this thread alone, because the NetCDF library is not thread-safe.
        for stamp in pool.map(download, lacking):
            path = paths[stamp]
            expected = checking.Expected(GLDAS_VARIABLES, _DIMENSIONS, pd.DatetimeIndex([stamp]), order.box)
            checking.check_download(folders.partial_path(path), expected, LOGIN_HELP)
            folders.finish(path)
            finished_count += 1
            progress(f"Fetched {path.name} ({finished_count} of {len(paths)})")
    finally:
        pool.shutdown(cancel_futures=True)


def _granule_name(stamp: pd.Timestamp) -> str:
    return f"{_COLLECTION}.A{stamp:{_STAMP_FORMAT}}.021.nc4"


def _granule_addresses(earthdata: Earthdata, stamps: list[pd.Timestamp]) -> dict[pd.Timestamp, str]:
    """Look up the OPeNDAP address for each of the stamps, which are in rising order."""
    first = stamps[0].to_pydatetime()
    last = stamps[-1].to_pydatetime()
    most_days = (last - first).days + 2  # the first and the last may be partial days
    links = earthdata.opendap_links(_COLLECTION, _VERSION, first, last, limit=_GRANULES_PER_DAY * most_days)

    addresses = {}
    for link in links:
        match = _STAMP_IN_ADDRESS.search(link)
        if match:
            addresses[pd.to_datetime(match[1], format=_STAMP_FORMAT)] = link

    absent = [stamp for stamp in stamps if stamp not in addresses]
    if absent:
        raise InputError(
            f"Earthdata lists no OPeNDAP address of {_COLLECTION} for {absent[0]:%Y-%m-%d %H} UTC. GLDAS is published "
            "some months late, and each day needs the file for 00 UTC of the next day. Choose an earlier --end."
        )
    return addresses


def _constraint(box: Box) -> str:
    """Write the DAP4 expression that asks the server for just the needed variables, and just the cells in the box."""
    rows = _index_range(box.south, box.north, _SOUTH_EDGE)
    columns = _index_range(box.west, box.east, _WEST_EDGE)
    axes = ["/time", f"/lat{rows}", f"/lon{columns}"]
    variables = [f"/{name}[0:0]{rows}{columns}" for name in GLDAS_VARIABLES]
    return ";".join(axes + variables)


def _index_range(low_edge: float, high_edge: float, grid_edge: float) -> str:
    """Write the indices of the cells between two edges as a DAP4 range, which includes both of its ends."""
    first = round((low_edge - grid_edge) / _CELL_SIZE)
    last = round((high_edge - grid_edge) / _CELL_SIZE) - 1
    return f"[{first}:{last}]"


GLDAS_NOAH = Service(
    title=_TITLE,
    first_day=date(2000, 1, 1),
    widen_to_grid=_widen_to_grid,
    fetch=_fetch,
)
