"""Numbers and units as people read them."""

import math

from sebs_core.variables import Variable

FLUX_UNIT = "W/m²"
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def number(value: float, digits: int = 1, sign: str = "") -> str:
    """Write a number with a true minus sign, or a dash if it is missing. With `sign="+"` a plus is written too."""
    if math.isnan(value):
        return "–"
    rounded = round(value, digits) + 0  # Adding zero turns -0.0 into 0.0.
    return f"{rounded:{sign},.{digits}f}".replace("-", "−")


def amount(value: float, variable: Variable) -> str:
    """Write a value, which is already in the unit that people read, with that unit."""
    digits = 1 if abs(value) >= 10 else 2
    return f"{number(value, digits)} {variable.shown_in}".strip()


def with_unit(name: str, unit: str) -> str:
    """Put the unit in brackets after a name, unless the quantity has none."""
    return f"{name} ({unit})" if unit else name


def marked_if_simulated(title: str, simulated: bool) -> str:
    """Make sure that the title of simulated data says so."""
    return f"{title} (simulated)" if simulated and "(simulated)" not in title else title
