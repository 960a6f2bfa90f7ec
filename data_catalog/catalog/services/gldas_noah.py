"""Fetches GLDAS-2.1 Noah, which is 3-hourly at 0.25°, for a box and whole days."""

import math
from datetime import date
from pathlib import Path

from data_catalog.catalog.services.gldas_granules import (
    CELL_SIZE,
    GLOBE,
    STEP,
    Granule,
    download_granules,
    granules_size,
    lacking_among,
)
from data_catalog.catalog.services.order import Order
from data_catalog.catalog.services.service import Service
from data_catalog.catalog.transfer import Transfer
from data_catalog.grids import Box
from sebs_core.errors import InputError

_TITLE = "GLDAS 3-hourly"


def _widen_to_grid(box: Box) -> Box:
    """Return the outer edges of the cells that the box touches."""
    if box.north <= GLOBE.south:
        raise InputError(f"{_TITLE} has nothing south of 60°S. Choose another --bbox.")
    south = math.floor(box.south / CELL_SIZE) * CELL_SIZE
    return Box(
        west=math.floor(box.west / CELL_SIZE) * CELL_SIZE,
        south=max(south, GLOBE.south),
        east=math.ceil(box.east / CELL_SIZE) * CELL_SIZE,
        north=math.ceil(box.north / CELL_SIZE) * CELL_SIZE,
    )


def _fetch(order: Order, folder: Path, transfer: Transfer) -> None:
    """Download the granules that the folder lacks. A folder that lacks none needs no login."""
    lacking = lacking_among([Granule(stamp, order.box, folder) for stamp in order.stamps(STEP)])
    if lacking:
        transfer.begin(_TITLE, granules_size(lacking))
        download_granules(lacking, transfer)


GLDAS_NOAH = Service(
    title=_TITLE,
    first_day=date(2000, 1, 1),
    widen_to_grid=_widen_to_grid,
    fetch=_fetch,
)
