"""What every saved file records about where its numbers came from."""

import importlib.metadata

import xarray as xr

from data_catalog.readers import FORMAT

_SAVED_ATTRIBUTES = (
    "source",
    "credit",
    "simulated",
    "scheme",
    "perturbation",
    "assumptions",
    "comment",
    "period",
    "time_step",
    "utc_offset",
    "reference",
    "reference_time_step",
)


def package_version() -> str:
    """Look up the version of SEBS Explorer.

    Returns
    -------
    str
        The version, or "unknown" in a checkout that has not been installed.
    """
    try:
        return importlib.metadata.version("sebs-explorer")
    except importlib.metadata.PackageNotFoundError:
        return "unknown"


def is_simulated(results: xr.Dataset) -> bool:
    """Say whether results come from simulated inputs, which a saved file must then make plain."""
    return results.attrs.get("simulated") == "true"


def labelled_for_saving(results: xr.Dataset, title: str = "SEBS fluxes") -> xr.Dataset:
    """Give results the attributes that every saved file has, and drop those that only served in reading the inputs.

    Parameters
    ----------
    results : Dataset
        What is to be saved.
    title : str, optional
        The file's title. "(simulated)" is added to it if the inputs were simulated.

    Returns
    -------
    Dataset
        The same variables, with the source, credit, scheme, assumptions, version and format as attributes.
    """
    if is_simulated(results):
        title += " (simulated)"

    attributes = {}
    for name in _SAVED_ATTRIBUTES:
        value = results.attrs.get(name, "")
        if value != "":
            attributes[name] = value
    attributes["title"] = title
    attributes["history"] = f"Solved by SEBS Explorer {package_version()}"
    attributes["Conventions"] = "CF-1.11"
    attributes["sebs_format"] = FORMAT
    return results.drop_attrs(deep=False).assign_attrs(attributes)
