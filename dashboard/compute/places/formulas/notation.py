"""A symbol and an equation, as the Inside one cell view shows them."""

from typing import NamedTuple

FLUX = "W/m²"


class Symbol(NamedTuple):
    """A quantity as an equation shows it, with its value in the traced cell."""

    letters: str
    """What follows an underscore is a subscript, and what follows a caret a superscript."""
    meaning: str
    unit: str
    value: float


class Equation(NamedTuple):
    """Says how the symbol named `result` follows from other symbols."""

    result: str
    expression: str
    """It is written in Python's notation, with the names of symbols. It is empty if only the value is shown."""
