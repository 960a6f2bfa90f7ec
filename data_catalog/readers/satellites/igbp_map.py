"""A NetCDF map of land cover under its provider's name: MODIS MCD12C1 or MCD12Q1, or ESA CCI and its sequel by C3S."""

from collections.abc import Sequence

import xarray as xr

from data_catalog.parts import Part, Provenance
from data_catalog.readers.data_file import DataFile
from data_catalog.readers.igbp_codes import with_igbp_classes, with_water_code
from data_catalog.readers.protocol import Reader, ReadOptions
from sebs_core.assumptions import with_assumptions

_IGBP_VARIABLES = ("IGBP", "LC_Type1", "Majority_Land_Cover_Type_1")
_CCI_VARIABLE = "lccs_class"
_OTHER_VARIABLES = ("landcover", "Land_Cover", "LandCover", "land_use", "landuse", "lulc", "LULC")


def recognises(file: DataFile) -> bool:
    """Say whether a file has a map under one of the usual names of land cover."""
    return bool(_variable_in(file))


def read(files: Sequence[DataFile], options: ReadOptions) -> list[Part]:
    """Return the first file's map. Of several years, it is the last."""
    file = files[0]
    own_name = _variable_in(file)
    codes = file.dataset[own_name].isel(time=-1, missing_dims="ignore", drop=True).transpose("lat", "lon")
    data = xr.Dataset({"land_cover": codes.reset_coords(drop=True)}, attrs={"source": file.name})
    if len(files) > 1 or file.dataset.sizes.get("time", 1) > 1:
        data = with_assumptions(data, f"The last map of land cover in {file.name} is used for all times.")

    if own_name in _IGBP_VARIABLES:
        data = data.assign(land_cover=with_water_code(data["land_cover"]))
    else:
        data = with_igbp_classes(data, own_name, is_zero_water=True)
    if own_name == _CCI_VARIABLE:
        data.attrs["credit"] = "Land cover: ESA CCI and the Copernicus Climate Change Service."
    if "MCD12C1" in str(file.dataset.attrs.get("identifier_product_doi")):
        data.attrs["credit"] = "Land cover: MODIS MCD12C1 (NASA LP DAAC)."
    return [Part(data, Provenance("IGBP land cover"))]


def _variable_in(file: DataFile) -> str:
    """Return the name of the map. A general name counts only in a file that holds no other map."""
    maps = [name for name, array in file.dataset.items() if set(array.dims) - {"time"} == {"lat", "lon"}]
    known = [*_IGBP_VARIABLES, _CCI_VARIABLE]
    if len(maps) == 1:
        known += _OTHER_VARIABLES
    return next((name for name in known if name in maps), "")


READER = Reader(recognises, read)
