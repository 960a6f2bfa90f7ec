"""The numbers that the app shows at a link, computed without a page."""

from collections.abc import Sequence
from os import PathLike, fspath
from typing import Any

import xarray as xr

from dashboard.compute.analyses import NUMBERS_OF_VIEW
from dashboard.compute.choices import Choices
from dashboard.compute.constrain import choices_for
from dashboard.compute.inputs.registry import Registry
from dashboard.sharing import links
from dashboard.sharing.exports import exports_of
from data_catalog.request import Options
from sebs_core.errors import InputError

Source = str | PathLike[str] | Sequence[str | PathLike[str]]


def view_numbers(link: str, source: Source = (), **options: Any) -> dict[str, xr.Dataset]:
    """Return the numbers that the app shows at a link, without starting the app.

    A long mean is computed in full, so the numbers are never an estimate.

    Parameters
    ----------
    link : str
        The app's address, or its part after the question mark, such as `view=stations&season=monsoon`.
    source : str, path or a sequence of them, optional
        What `data_catalog.open_dataset` would open. It is used unless the link names a data set. The default is the
        simulated Plateau.
    **options
        The keyword arguments of `data_catalog.open_dataset`, such as `bbox`, `start` and `end`.

    Returns
    -------
    dict of str to xarray.Dataset
        One Dataset for each entry of the view's Download menu, under that entry's title, such as `Map` or `Scores`.
        The values are in SI units, and the attributes say how they were made.

    Raises
    ------
    InputError
        If a parameter of the link cannot be used, or the data cannot fill the view.
    """
    registry = Registry(source_names(source), Options(**options))
    named, refused = links.parse(links.decode(link), registry)
    if refused:
        raise InputError(f"The link's {', '.join(refused)} cannot be used. Correct it, or leave it out.")
    choices, _ = choices_for(registry, named)
    unmet = [name for name, value in named.items() if getattr(choices, name) != value]
    if unmet:
        raise InputError(f"The data cannot meet the link's {', '.join(unmet)}. Change it, or leave it out.")
    exports = exports_of(results_of_view(choices))
    if not exports:
        raise InputError("This view has no numbers for these data and choices. Open the link in the app to see why.")
    return {export.title: export.numbers() for export in exports}


def source_names(source: Source) -> list[str]:
    """Return one source, or several, as a list of strings."""
    sources = [source] if isinstance(source, str | PathLike) else source
    return [fspath(each) for each in sources]


def results_of_view(choices: Choices) -> list[Any]:
    """Return the exact results of the chosen view. If the data can fill no part of it, raise the first reason."""
    results = []
    problems = []
    for analysis in NUMBERS_OF_VIEW[choices.view]:
        try:
            results.append(analysis.result(choices))
        except InputError as problem:
            problems.append(problem)
    results = [result for result in results if result is not None]
    if problems and not results:
        raise problems[0]
    return results
