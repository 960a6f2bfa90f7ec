"""Fetches hourly ERA5-Land from the Copernicus Climate Data Store (CDS), up to a month in each request."""

import math
import re
import warnings
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from data_catalog.catalog.services import checking, failures, folders
from data_catalog.catalog.services.order import Order
from data_catalog.catalog.services.service import Service
from data_catalog.catalog.transfer import LoginNeededError, Size, Transfer
from data_catalog.grids import Box

if TYPE_CHECKING:
    import cdsapi

_TITLE = "ERA5-Land hourly"
_COLLECTION = "reanalysis-era5-land"
_DIMENSIONS = checking.Dimensions(time="valid_time", latitude="latitude", longitude="longitude")

# Each variable's name in the files, and its name in a request.
_VARIABLES = {
    "t2m": "2m_temperature",
    "d2m": "2m_dewpoint_temperature",
    "u10": "10m_u_component_of_wind",
    "v10": "10m_v_component_of_wind",
    "sp": "surface_pressure",
    "skt": "skin_temperature",
    "fal": "forecast_albedo",
    "ssrd": "surface_solar_radiation_downwards",
    "strd": "surface_thermal_radiation_downwards",
    "ssr": "surface_net_solar_radiation",
    "str": "surface_net_thermal_radiation",
    "sshf": "surface_sensible_heat_flux",
    "slhf": "surface_latent_heat_flux",
}

_LOGIN_HELP = (
    "Register at https://cds.climate.copernicus.eu and accept the licence on ERA5-Land's download page. Then put the "
    "lines `url: https://cds.climate.copernicus.eu/api` and `key: YOUR-TOKEN` in ~/.cdsapirc, or set CDSAPI_URL and "
    "CDSAPI_KEY."
)

# These are cdsapi's own defaults. A request may queue for hours, and is lost if the client gives up meanwhile.
_TRIES = 500
_PAUSE = 120  # seconds between tries, and at most between two looks at the queue

_POINTS_PER_DEGREE = 10
_BYTES_PER_VALUE = 4
_HOURS_PER_DAY = 24
_MOST_DAYS_PER_REQUEST = 31
_TOO_LARGE = re.compile("too large|cost limit", re.IGNORECASE)

# A file is named after its first and its last hour.
_STAMP_FORMAT = "%Y%m%dT%H"
_FILE_NAME = re.compile(r"era5-land\.(?P<first>\d{8}T\d\d)-(?P<last>\d{8}T\d\d)\.nc")


def _widen_to_grid(box: Box) -> Box:
    """Move each side of the box outward to the nearest points of the 0.1° grid."""
    return Box(
        west=math.floor(_in_grid_steps(box.west)) / _POINTS_PER_DEGREE,
        south=math.floor(_in_grid_steps(box.south)) / _POINTS_PER_DEGREE,
        east=math.ceil(_in_grid_steps(box.east)) / _POINTS_PER_DEGREE,
        north=math.ceil(_in_grid_steps(box.north)) / _POINTS_PER_DEGREE,
    )


def _in_grid_steps(degrees: float) -> float:
    """Count the grid's steps from zero. Rounding keeps a side that lies on a grid point from moving to the next."""
    return round(degrees * _POINTS_PER_DEGREE, 6)


def _fetch(order: Order, folder: Path, transfer: Transfer) -> None:
    """Download the hours that the folder lacks. A folder that lacks none needs no login."""
    lacking = _lacking_hours(order, folder)
    if lacking.empty:
        return

    transfer.begin(_TITLE, _size(lacking, order.box))
    hour_count = len(lacking)
    client = _connect(transfer)
    most_days = _MOST_DAYS_PER_REQUEST
    while not lacking.empty:
        stamps = _next_hours(lacking, most_days)
        path = folder / _file_name(stamps)
        download = folders.partial_path(path)
        transfer.say(f"Asking the CDS for {path.name} ({len(lacking)} h to go)")
        try:
            client.retrieve(_COLLECTION, _request(stamps, order.box), str(download))
        except Exception as error:  # cdsapi's errors share no narrower base
            days = len(stamps) / _HOURS_PER_DAY
            if days > 1 and _TOO_LARGE.search(str(error)):
                most_days = math.ceil(days / 2)
                transfer.say(f"The CDS finds that too large, so requests now take up to {most_days} days")
                continue
            raise failures.fetch_error(error, path.name, "the CDS", _LOGIN_HELP) from error

        expected = checking.Expected(_VARIABLES, _DIMENSIONS, stamps, order.box)
        checking.check_download(download, expected, _LOGIN_HELP)
        folders.finish(path)
        lacking = lacking[len(stamps) :]
        transfer.advance(1 - len(lacking) / hour_count)


def _size(hours: pd.DatetimeIndex, box: Box) -> Size:
    """Return the size of the values before compression."""
    row_count = round(_in_grid_steps(box.north - box.south)) + 1
    column_count = round(_in_grid_steps(box.east - box.west)) + 1
    return Size(len(hours) * row_count * column_count * len(_VARIABLES) * _BYTES_PER_VALUE)


def _file_name(stamps: pd.DatetimeIndex) -> str:
    return f"era5-land.{stamps[0]:{_STAMP_FORMAT}}-{stamps[-1]:{_STAMP_FORMAT}}.nc"


def _lacking_hours(order: Order, folder: Path) -> pd.DatetimeIndex:
    """List the hours of the order that no file in the folder covers, going by the files' names."""
    lacking = order.stamps("h")
    for path in folder.iterdir():
        match = _FILE_NAME.fullmatch(path.name)
        if match:
            first = pd.to_datetime(match["first"], format=_STAMP_FORMAT)
            last = pd.to_datetime(match["last"], format=_STAMP_FORMAT)
            lacking = lacking[(lacking < first) | (lacking > last)]
    return lacking


def _next_hours(lacking: pd.DatetimeIndex, most_days: int) -> pd.DatetimeIndex:
    """Choose the hours for the next request, from the start of those that are lacking.

    A request lists days and hours within one month, and gets each of those hours on each of those days. So it can be
    either a run of whole days, or some hours of a single day.
    """
    first = lacking[0]
    candidates = pd.date_range(first, periods=_HOURS_PER_DAY * most_days, freq="h")
    is_wanted = candidates.isin(lacking) & (candidates.month == first.month)
    unbroken_hours = len(candidates) if is_wanted.all() else int(is_wanted.argmin())

    whole_days = unbroken_hours // _HOURS_PER_DAY
    if first.hour == 0 and whole_days > 0:
        return candidates[: whole_days * _HOURS_PER_DAY]
    hours_until_midnight = _HOURS_PER_DAY - first.hour
    return candidates[: min(unbroken_hours, hours_until_midnight)]


def _request(stamps: pd.DatetimeIndex, box: Box) -> dict[str, object]:
    return {
        "variable": list(_VARIABLES.values()),
        "year": f"{stamps[0]:%Y}",
        "month": f"{stamps[0]:%m}",
        "day": list(stamps.strftime("%d").unique()),
        "time": list(stamps.strftime("%H:00").unique()),
        "area": [box.north, box.west, box.south, box.east],
        "data_format": "netcdf",
        "download_format": "unarchived",
    }


def _connect(transfer: Transfer) -> "cdsapi.Client":
    """Make a client with the user's login, which passes the messages of the CDS on to the transfer."""
    library = failures.import_extra("cdsapi", "era5")
    try:
        url, key, verify = library.api.get_url_key_verify(url=None, key=None, verify=None)
    except Exception as error:  # it raises a bare Exception
        raise LoginNeededError(f"No CDS login is set ({error}). {_LOGIN_HELP}") from error
    if ":" in key:
        raise LoginNeededError(f"The CDS key has the form UID:KEY, which the CDS no longer takes. {_LOGIN_HELP}")
    _check_reachable(url, verify)

    def relay(message: str, *_: object) -> None:
        transfer.say(f"CDS: {message}")

    # The client warns if it cannot get the store's notices, which the failure of a request explains better.
    with warnings.catch_warnings(action="ignore"):
        return library.Client(
            quiet=True,
            progress=False,
            timeout=failures.TIMEOUT,
            retry_max=_TRIES,
            sleep_max=_PAUSE,
            info_callback=relay,
            warning_callback=relay,
        )


def _check_reachable(url: str, verify: bool) -> None:
    """Raise `OfflineError` if no connection can be made, for the client would go on trying for 16 hours.

    Any other fault shows that the store is there, and is left for the client to wait out.
    """
    import requests

    try:
        requests.head(url, verify=verify, timeout=failures.CONNECT_TIMEOUT)
    except requests.RequestException as error:
        if failures.never_connected(error):
            raise failures.fetch_error(error, "ERA5-Land", "the CDS", _LOGIN_HELP) from error


ERA5_LAND = Service(
    title=_TITLE,
    first_day=date(1950, 1, 1),
    widen_to_grid=_widen_to_grid,
    fetch=_fetch,
)
