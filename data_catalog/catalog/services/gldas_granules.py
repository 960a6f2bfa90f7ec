"""Downloads granules of GLDAS-2.1 Noah, each cut to a box.

NASA keeps one global file, called a granule, for each time stamp. Its OPeNDAP server cuts each one to the box.
"""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path
from typing import NamedTuple, TypeVar
from urllib.parse import quote

import numpy as np
import pandas as pd
import xarray as xr

from data_catalog.catalog.services import checking, folders
from data_catalog.catalog.services.earthdata import Earthdata
from data_catalog.catalog.transfer import CancelledError, Size, Transfer
from data_catalog.files import HDF_LOCK
from data_catalog.grids import Box
from data_catalog.readers import GLDAS_VARIABLES
from sebs_core.errors import InputError

STEP = pd.Timedelta(hours=3)

# The global grid, in degrees.
CELL_SIZE = 0.25
GLOBE = Box(west=-180, south=-60, east=180, north=90)

_COLLECTION = "GLDAS_NOAH025_3H"
_VERSION = "2.1"
_DIMENSIONS = checking.Dimensions(time="time", latitude="lat", longitude="lon")
_STAMP_FORMAT = "%Y%m%d.%H%M"
_STAMP_IN_ADDRESS = re.compile(r"\.A(\d{8}\.\d{4})\.021\.nc4$")

_BYTES_PER_VALUE = 4
_BYTES_BESIDE_THE_VALUES = 60_000
"""An estimate for a granule's description of its variables, and its entry in the list."""
_DOWNLOADS_AT_ONCE = 4
_MOST_WAITING = 2 * _DOWNLOADS_AT_ONCE
"""The downloads that may be under way or in memory, ahead of the one that is saved next."""
_SECONDS_BETWEEN_LOOKS = 0.1

_Result = TypeVar("_Result")


class Granule(NamedTuple):
    """One time stamp of one box, and the folder that it belongs in."""

    stamp: pd.Timestamp
    box: Box
    """The outer edges of the cells."""
    folder: Path
    is_bare: bool = False
    """Whether only its values are kept, as an array. A few cells are read far faster so than from NetCDF."""

    @property
    def path(self) -> Path:
        """Its file, which exists only once it is whole and checked."""
        suffix = ".npy" if self.is_bare else ".nc4"
        return self.folder / f"{_COLLECTION}.A{self.stamp:{_STAMP_FORMAT}}.021{suffix}"


def lacking_among(granules: Sequence[Granule]) -> list[Granule]:
    """List the granules that have not been downloaded, each once."""
    return [granule for granule in dict.fromkeys(granules) if not granule.path.exists()]


def granules_size(granules: Sequence[Granule]) -> Size:
    """Estimate what downloading the granules would transfer, before any compression."""
    cell_count = sum(len(_rows(granule.box)) * len(_columns(granule.box)) for granule in granules)
    value_bytes = cell_count * len(GLDAS_VARIABLES) * _BYTES_PER_VALUE
    return Size(value_bytes + len(granules) * _BYTES_BESIDE_THE_VALUES, len(granules))


def download_granules(granules: Sequence[Granule], transfer: Transfer) -> None:
    """Log in, and download and check each granule. The caller has begun the transfer and claimed the folders."""
    if not granules:
        return
    # Every request is made in the pool, so that cancelling need not wait for a silent server.
    pool = ThreadPoolExecutor(_DOWNLOADS_AT_ONCE)
    with closing(Earthdata(transfer)) as earthdata:
        try:
            _result_of(pool.submit(earthdata.log_in), transfer)
            addresses = _result_of(pool.submit(_addresses, earthdata, granules, transfer), transfer)
            downloads = _downloads(pool, earthdata, granules, addresses)
            for count, (granule, download) in enumerate(downloads, start=1):
                _keep(granule, _result_of(download, transfer), earthdata.login_help)
                transfer.advance(count / len(granules))
        except BaseException as error:
            pool.shutdown(wait=not isinstance(error, CancelledError | KeyboardInterrupt), cancel_futures=True)
            raise
        pool.shutdown()


def read_bare(granules: Sequence[Granule]) -> xr.Dataset:
    """Read bare granules of one box as one Dataset, with the provider's names, units and stamps."""
    arrays = []
    for granule in granules:
        try:
            arrays.append(np.load(granule.path))
        except (OSError, ValueError, EOFError) as error:
            raise InputError(f"{granule.path} is damaged. Delete it, and it will be downloaded again.") from error
    coordinates = {"time": [granule.stamp for granule in granules], "variable": list(GLDAS_VARIABLES)}
    values = xr.DataArray(np.stack(arrays), coordinates | _centres(granules[0].box), ("time", "variable", "lat", "lon"))
    return values.to_dataset("variable").assign_attrs(source=_COLLECTION)


def _result_of(future: Future[_Result], transfer: Transfer) -> _Result:
    """Wait for work in the pool, unless the transfer is cancelled first."""
    while not wait([future], _SECONDS_BETWEEN_LOOKS).done:
        transfer.stop_if_cancelled()
    return future.result()


def _downloads(
    pool: ThreadPoolExecutor, earthdata: Earthdata, granules: Sequence[Granule], addresses: dict[pd.Timestamp, str]
) -> Iterator[tuple[Granule, Future[bytes]]]:
    """Yield each granule with its download, while the next few are already under way."""
    waiting: deque[tuple[Granule, Future[bytes]]] = deque()
    for granule in granules:
        url = f"{addresses[granule.stamp]}.dap.nc4?dap4.ce={quote(_constraint(granule.box), safe='/:')}"
        waiting.append((granule, pool.submit(earthdata.download, url, granule.path.with_suffix(".nc4").name)))
        if len(waiting) == _MOST_WAITING:
            yield waiting.popleft()
    yield from waiting


def _keep(granule: Granule, content: bytes, login_help: str) -> None:
    download = folders.partial_path(granule.path).with_suffix(".nc4")
    download.write_bytes(content)
    expected = checking.Expected(GLDAS_VARIABLES, _DIMENSIONS, pd.DatetimeIndex([granule.stamp]), granule.box)
    checking.check_download(download, expected, login_help)
    if granule.is_bare:
        np.save(folders.partial_path(granule.path), _values_in(download, granule.box))
        download.unlink()
    folders.finish(granule.path)


def _values_in(path: Path, box: Box) -> np.ndarray:
    """Read a checked granule by variable, row and column. Water is NaN."""
    with HDF_LOCK:
        data = xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    values = data[list(GLDAS_VARIABLES)].isel(time=0).to_dataarray().transpose("variable", "lat", "lon")
    return values.reindex(_centres(box), method="nearest", tolerance=CELL_SIZE / 4).to_numpy().astype(np.float32)


def _centres(box: Box) -> dict[str, np.ndarray]:
    return {
        "lat": GLOBE.south + CELL_SIZE * (np.array(_rows(box)) + 0.5),
        "lon": GLOBE.west + CELL_SIZE * (np.array(_columns(box)) + 0.5),
    }


def _addresses(earthdata: Earthdata, granules: Sequence[Granule], transfer: Transfer) -> dict[pd.Timestamp, str]:
    """Look up the OPeNDAP address of each stamp. Days far apart are listed apart, to spare the list of all between."""
    stamps = pd.Series(sorted({granule.stamp for granule in granules}))
    starts_a_run = stamps.diff() > pd.Timedelta(days=1)

    addresses = {}
    for _, run in stamps.groupby(starts_a_run.cumsum()):
        transfer.stop_if_cancelled()
        first = run.min().to_pydatetime()
        last = run.max().to_pydatetime()
        limit = (last - first) // STEP + 4  # the granule on either side may touch the period too
        for link in earthdata.opendap_links(_COLLECTION, _VERSION, first, last, limit):
            match = _STAMP_IN_ADDRESS.search(link)
            if match:
                addresses[pd.to_datetime(match[1], format=_STAMP_FORMAT)] = link

    absent = [stamp for stamp in stamps if stamp not in addresses]
    if absent:
        raise InputError(
            f"Earthdata lists no OPeNDAP address of {_COLLECTION} for {absent[0]:%Y-%m-%d %H} UTC. GLDAS is published "
            "some months late, and each day needs the file for 00 UTC of the next day. Choose an earlier end."
        )
    return addresses


def _constraint(box: Box) -> str:
    """Write the DAP4 expression that asks the server for just the needed variables, and just the cells in the box."""
    # A DAP4 range includes both of its ends.
    rows, columns = (f"[{indices[0]}:{indices[-1]}]" for indices in (_rows(box), _columns(box)))
    axes = ["/time", f"/lat{rows}", f"/lon{columns}"]
    variables = [f"/{name}[0:0]{rows}{columns}" for name in GLDAS_VARIABLES]
    return ";".join(axes + variables)


def _rows(box: Box) -> range:
    return range(round((box.south - GLOBE.south) / CELL_SIZE), round((box.north - GLOBE.south) / CELL_SIZE))


def _columns(box: Box) -> range:
    return range(round((box.west - GLOBE.west) / CELL_SIZE), round((box.east - GLOBE.west) / CELL_SIZE))
