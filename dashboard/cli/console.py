"""Prints messages, tables and JSON. A user's text is never taken for Rich's markup."""

import json
import math
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table

from data_catalog.catalog import Transfer

_WIDTH_WHEN_PIPED = 160
"""The characters in a line when the output is not a terminal."""


def console(stderr: bool = False) -> Console:
    """Return a console on standard output or standard error, which prints text just as it is given."""
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream.isatty() else _WIDTH_WHEN_PIPED
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


def say(*lines: str) -> None:
    """Print messages on standard error, where they do not mix with the results."""
    for line in lines:
        print(line, file=sys.stderr)


def spoken_transfer() -> Transfer:
    """Return a transfer that says the size and the progress of each download on standard error."""
    return Transfer(say=say)


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Print a table. Its first `text_columns` are aligned left, and the others, which hold numbers, right."""
    columns = [Column(heading, justify="left") for heading in headings[:text_columns]]
    columns += [Column(heading, justify="right") for heading in headings[text_columns:]]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False)
    for row in rows:
        table.add_row(*row)
    console().print(title, table, "", sep="\n")


def print_json(report: dict[str, Any]) -> None:
    """Print JSON in which NaN is null, which every parser accepts."""
    print(json.dumps(_nan_as_none(report), indent=2, allow_nan=False))


def _nan_as_none(value: Any) -> Any:
    """Replace each number that is not finite by None, at any depth of nested dictionaries."""
    if isinstance(value, dict):
        return {key: _nan_as_none(item) for key, item in value.items()}
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def format_number(value: float, form: str) -> str:
    """Write a number in a format such as `.1f`, or a dash if it is missing."""
    return format(value, form) if math.isfinite(value) else "-"
