import xarray as xr

from data_catalog.align.precedence import contributions
from data_catalog.parts import Part


def part(*names):
    return Part(xr.Dataset(dict.fromkeys(names, 1.0)))


def test_a_map_of_ndvi_outranks_a_models_vegetation():
    model = part("air_temperature", "leaf_area_index", "cover_fraction")
    assert contributions(model, [part("ndvi")]) == [["air_temperature"], ["ndvi"]]
    assert contributions(model, [part("leaf_area_index")]) == [["air_temperature"], ["leaf_area_index"]]
    assert contributions(model, [part("elevation")])[0] == list(model.data)
