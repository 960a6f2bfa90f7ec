"""Where the cells of a grid are, and how its values are held.

A grid is a Dataset with `lat` and `lon` axes, or with projected `y` and `x` axes and two-dimensional `lat` and `lon`.

- `geometry` gives the centres, edges and areas of the cells, and crops a grid to a box.
- `distances` measures cells and the way between places, in km.
- `grid_mapping` reads and writes the projection that a grid carries in its `crs` coordinate.
- `projection` turns rows and columns into latitude and longitude, and back.
- `reprojection` redraws a satellite's grid on even latitude and longitude.
- `chunks` says how much is worked on at a time, and `lazy` makes variables that are computed only when indexed.
- `file_series` joins the files of one product.
- `linear_weights` serves interpolation, and `world_terrain` gives a coarse elevation for anywhere on Earth.
"""

from data_catalog.grids.chunks import CHUNK_CELLS, chunked, count_per_chunk
from data_catalog.grids.distances import KM_PER_DEGREE, cell_diagonal, cell_size, great_circle_distance, nearest_cell
from data_catalog.grids.file_series import along_time, group_by_contents, merge_product_files, same_cells
from data_catalog.grids.geometry import (
    PLATEAU,
    Box,
    area_weights,
    cell_edges,
    centres,
    checked_box,
    compact_centres,
    crop,
    extent,
    map_shape,
    middle_of,
    place_name,
    space_dims,
    thinned,
    with_rising_axes,
)
from data_catalog.grids.grid_mapping import crs_of, projected_coordinates
from data_catalog.grids.lazy import OnDemandArray, as_slice, computed_variables, derived_dataset, forget_computed
from data_catalog.grids.linear_weights import Neighbour, either_side
from data_catalog.grids.projection import locate, nearest_cells, with_lat_lon
from data_catalog.grids.reprojection import on_lat_lon
from data_catalog.grids.world_terrain import WORLD_ELEVATION_CREDIT, world_elevation

__all__ = [
    "CHUNK_CELLS",
    "KM_PER_DEGREE",
    "PLATEAU",
    "WORLD_ELEVATION_CREDIT",
    "Box",
    "Neighbour",
    "OnDemandArray",
    "along_time",
    "area_weights",
    "as_slice",
    "cell_diagonal",
    "cell_edges",
    "cell_size",
    "centres",
    "checked_box",
    "chunked",
    "compact_centres",
    "computed_variables",
    "count_per_chunk",
    "crop",
    "crs_of",
    "derived_dataset",
    "either_side",
    "extent",
    "forget_computed",
    "great_circle_distance",
    "group_by_contents",
    "locate",
    "map_shape",
    "merge_product_files",
    "middle_of",
    "nearest_cell",
    "nearest_cells",
    "on_lat_lon",
    "place_name",
    "projected_coordinates",
    "same_cells",
    "space_dims",
    "thinned",
    "with_lat_lon",
    "with_rising_axes",
    "world_elevation",
]
