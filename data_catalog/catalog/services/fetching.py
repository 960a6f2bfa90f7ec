"""Fetches a box and some days from any of the services, and names the result in the user's catalog."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from data_catalog.catalog import user_catalog
from data_catalog.catalog.catalog_format import check_name
from data_catalog.catalog.services import folders
from data_catalog.catalog.services.era5_land import ERA5_LAND
from data_catalog.catalog.services.gldas_noah import GLDAS_NOAH
from data_catalog.catalog.services.order import Day, checked_order
from data_catalog.catalog.services.service import Service
from data_catalog.catalog.transfer import Transfer
from sebs_core.errors import InputError

SERVICES: Mapping[str, Service] = {
    "gldas": GLDAS_NOAH,
    "era5-land": ERA5_LAND,
}


def fetch_service(
    service: str,
    bbox: Sequence[float],
    start: Day,
    end: Day,
    name: str | None = None,
    folder: str | os.PathLike[str] | None = None,
    transfer: Transfer | None = None,
) -> str:
    """Download a service's files into a folder, and list that folder in the user's catalog.

    Files that the folder already has are not fetched again, so repeating a call that was interrupted finishes it.

    Parameters
    ----------
    service : str
        A name in `SERVICES`.
    bbox : sequence of float
        West, south, east and north, in degrees. The box is widened to the service's grid.
    start, end : str or date
        The first and the last day, in UTC. Both are included.
    name : str, optional
        The name for the catalog. By default it is made of the service's name and the two days.
    folder : path, optional
        Where the files go. By default it is a folder called `name` beside the catalog.
    transfer : Transfer, optional
        Permits, follows and stops the download, and may carry an Earthdata login.

    Returns
    -------
    str
        The catalog name, by which `open_dataset` opens the files.

    Raises
    ------
    InputError
        If the order, the name, the folder or the login is refused, or the service fails.
    """
    if service not in SERVICES:
        raise InputError(f"{service} is not a data service. Choose {' or '.join(SERVICES)}.")
    provider = SERVICES[service]
    order = checked_order(bbox, start, end, provider.title, provider.first_day)
    order = order._replace(box=provider.widen_to_grid(order.box))

    if name is None:
        name = f"{service}-{order.first}-{order.last}"
        title = f"{provider.title}, {order.first} to {order.last}"
    else:
        title = f"{provider.title}, {name}"
    check_name(name, "--name")

    destination = _destination(folder, name)
    user_catalog.is_listed(name, [destination])  # this refuses a name that is taken, before hours of fetching
    with folders.claim(destination, service, order.box):
        provider.fetch(order, destination, transfer or Transfer())
    user_catalog.add_entry(name, title, [destination])
    return name


def _destination(folder: str | os.PathLike[str] | None, name: str) -> Path:
    if folder:
        return Path(folder).expanduser().absolute()
    return user_catalog.catalog_path().parent / name
