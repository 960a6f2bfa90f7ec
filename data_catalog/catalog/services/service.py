"""What a data service must provide."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from data_catalog.catalog.services.order import Order
from data_catalog.catalog.transfer import Transfer
from data_catalog.grids import Box


@dataclass(frozen=True)
class Service:
    """One product of one provider.

    Attributes
    ----------
    title : str
        The product's name in messages and menus.
    first_day : date
        The day on which its record begins.
    widen_to_grid : callable
        Takes the user's box, and returns the box on the product's own grid that covers it.
    fetch : callable
        Takes an order for such a box, a folder and a `Transfer`. It downloads whatever the folder still lacks of the
        order, and checks each file before it gives it a visible name.
    """

    title: str
    first_day: date
    widen_to_grid: Callable[[Box], Box]
    fetch: Callable[[Order, Path, Transfer], None]
