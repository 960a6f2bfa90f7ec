"""Land-cover codes as providers store them, and their translation to the IGBP classes that SEBS uses."""

import functools
from collections.abc import Mapping

import numpy as np
import xarray as xr

from data_catalog import grids
from data_catalog.readers.geotiff_names import find_word
from data_catalog.readers.satellites.land_cover_legends import ESA_CCI, LEGENDS, Legend
from sebs_core.assumptions import warning, with_assumptions
from sebs_core.errors import InputError
from sebs_core.surface import LAND_COVER_CLASSES
from sebs_core.variables import SURFACE

_LAST_IGBP_CODE = len(LAND_COVER_CLASSES)
_FILL = (0, -1, -99, -128, -999, *range(250, 256), 999)
"""Codes that mark unclassified cells in some product, and a class in none of the legends."""
_LARGEST_CODE = 1000
_IGBP_CLUES = "igbp|lc.?type1"
_OTHER_MODIS_LEGENDS = "lc.?(type[2-5]|prop[1-3])"
_TELLING_ATTRIBUTES = ("long_name", "flag_meanings", "title", "id", "product_name")
_CODES_IN_MESSAGE = 8
_SETTLED = {"legend": "IGBP"}
"""The attribute that keeps a map from being translated twice."""


def with_water_code(codes: xr.DataArray) -> xr.DataArray:
    """Give water IGBP's code of 17, where a product gives it 0."""
    return codes.where(codes != 0, LAND_COVER_CLASSES["WAT"].code)


def with_igbp_classes(data: xr.Dataset, own_name: str = "", is_zero_water: bool = False) -> xr.Dataset:
    """Translate a Dataset's `land_cover` to IGBP classes, lazily, if it has one in another legend.

    Parameters
    ----------
    data
        Its `source` attribute is the file's name. That name, the attributes or the codes tell the legend.
    own_name
        What the file calls the variable.
    is_zero_water
        Whether a map that is already in IGBP classes has 0 for water, as some MODIS products do.

    Raises
    ------
    InputError
        If the codes fit several legends, or none.
    """
    if "land_cover" not in data or not data["land_cover"].ndim:
        return data
    if data["land_cover"].attrs.get("legend") == _SETTLED["legend"]:
        return data
    legend = ESA_CCI if own_name == "lccs_class" else _legend_of(data)
    if legend is not None:
        classes = xr.DataArray(_translated(data["land_cover"].variable, legend), attrs=_SETTLED)
        data = data.assign(land_cover=classes)
        return with_assumptions(data, f"Land cover is translated from the classes of {legend.title} to IGBP's.")

    is_named_igbp = find_word(_IGBP_CLUES, data.attrs["source"])
    if is_named_igbp and not _fits_igbp(_codes_in(data["land_cover"])):
        data = with_assumptions(data, warning("Land cover beyond IGBP's classes 1 to 17 is masked."))
    codes = data["land_cover"]
    if is_zero_water:
        codes = with_water_code(codes)
        data = with_assumptions(data, "Land cover is taken to be in IGBP classes, with 0 for water.")
    classes = codes.where(SURFACE["land_cover"].is_valid(codes))
    return data.assign(land_cover=classes.assign_attrs(_SETTLED))


def _legend_of(data: xr.Dataset) -> Legend | None:
    """Return the legend that the name, or else the attributes, or else the codes point to. IGBP's own is None."""
    file_name = data.attrs["source"]
    if find_word(_IGBP_CLUES, file_name):
        return None
    if find_word(_OTHER_MODIS_LEGENDS, file_name):
        raise InputError(f"{file_name} is in a MODIS legend other than IGBP's. Give the layer LC_Type1.")

    codes = _codes_in(data["land_cover"])
    fitting = [legend for legend in LEGENDS if _fits(legend, codes)]
    attributes = data.attrs | data["land_cover"].attrs
    description = " ".join(str(attributes.get(name, "")) for name in _TELLING_ATTRIBUTES)
    for text in (file_name, description):
        mentioned = [legend for legend in fitting if find_word(legend.clues, text)]
        if len(mentioned) == 1:
            return mentioned[0]
    if _fits_igbp(codes):
        return None

    candidates = [legend for legend in fitting if legend.is_told_by_codes]
    if len(candidates) != 1:
        raise _unknown_legend(file_name, codes, fitting)
    return candidates[0]


def _codes_in(land_cover: xr.DataArray) -> set[float]:
    """Return the codes of classes in a sample of a map."""
    codes = np.unique(grids.thinned(land_cover).values)
    return set(codes[np.abs(codes) < _LARGEST_CODE].tolist()) - set(_FILL)


def _fits(legend: Legend, codes: set[float]) -> bool:
    classes = codes - set(legend.fill)
    return bool(classes) and classes <= set(legend.to_igbp)


def _fits_igbp(codes: set[float]) -> bool:
    return all(0 < code <= _LAST_IGBP_CODE for code in codes)


def _unknown_legend(file_name: str, codes: set[float], fitting: list[Legend]) -> InputError:
    largest = sorted(codes)[-_CODES_IN_MESSAGE:]
    listed = ", ".join(f"{code:g}" for code in largest)
    opening = f"{file_name} has land-cover codes beyond IGBP's 1 to 17, such as {listed}."
    if fitting:
        choices = " or ".join(f"{legend.word} for {legend.title}" for legend in fitting)
        return InputError(
            f"{opening} They do not tell which legend they are in. Put a word in the file's name: {choices}. "
            "For another legend, reclassify the map to IGBP's classes."
        )
    titles = ", ".join(dict.fromkeys(legend.title for legend in LEGENDS))
    return InputError(
        f"{opening} They fit none of the legends of {titles}. Reclassify the map to IGBP's classes, or put igbp in "
        "the file's name to leave the other codes out."
    )


def _translated(codes: xr.Variable, legend: Legend) -> xr.Variable:
    """Translate just the cells that are read, since a global map of 300 m has thousands of millions."""
    sizes = {str(dim): size for dim, size in codes.sizes.items()}
    fields = functools.partial(_translated_piece, codes, legend.to_igbp)
    translated = grids.computed_variables(fields, ["land_cover"], sizes)["land_cover"]
    *_, last_dim = sizes
    chunk_sizes = dict.fromkeys(sizes, grids.count_per_chunk(sizes[last_dim]))
    return grids.chunked(translated, chunk_sizes, inline=True)


def _translated_piece(codes: xr.Variable, to_igbp: Mapping[int, int], *axes: np.ndarray) -> dict[str, np.ndarray]:
    # This may already be running inside a dask task, so it starts no threads of its own.
    piece = codes[tuple(map(grids.as_slice, axes))].compute(scheduler="sync").values
    classes = np.full(piece.shape, np.nan, np.float32)
    for code in np.unique(piece).tolist():
        if code in to_igbp:
            classes[piece == code] = to_igbp[code]
    return {"land_cover": classes}
