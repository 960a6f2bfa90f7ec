"""The 17 land-cover classes of the International Geosphere-Biosphere Programme (IGBP), with typical vegetation."""

from typing import NamedTuple

import numpy as np

from sebs_core.arithmetic import Real


class LandCover(NamedTuple):
    """One class. Its height and leaf area are round values of this project's choosing."""

    code: int
    title: str
    height: float  # m, when full grown
    leaf_area: float  # m2/m2
    woody: bool  # whether it keeps its height all year


LAND_COVER_CLASSES = {
    "ENF": LandCover(1, "Evergreen needleleaf forest", height=17, leaf_area=3, woody=True),
    "EBF": LandCover(2, "Evergreen broadleaf forest", height=25, leaf_area=5, woody=True),
    "DNF": LandCover(3, "Deciduous needleleaf forest", height=14, leaf_area=2.5, woody=True),
    "DBF": LandCover(4, "Deciduous broadleaf forest", height=20, leaf_area=3.5, woody=True),
    "MF": LandCover(5, "Mixed forest", height=18, leaf_area=3.5, woody=True),
    "CSH": LandCover(6, "Closed shrubland", height=1.5, leaf_area=1.5, woody=True),
    "OSH": LandCover(7, "Open shrubland", height=0.5, leaf_area=0.6, woody=True),
    "WSA": LandCover(8, "Woody savanna", height=6, leaf_area=1.5, woody=True),
    "SAV": LandCover(9, "Savanna", height=3, leaf_area=1.2, woody=True),
    "GRA": LandCover(10, "Grassland", height=0.5, leaf_area=0.8, woody=False),
    "WET": LandCover(11, "Wetland", height=1, leaf_area=2, woody=False),
    "CRO": LandCover(12, "Cropland", height=1.2, leaf_area=2, woody=False),
    "URB": LandCover(13, "Urban", height=8, leaf_area=0.5, woody=True),
    "CVM": LandCover(14, "Cropland mosaic", height=1.5, leaf_area=2, woody=False),
    "SNO": LandCover(15, "Snow and ice", height=0, leaf_area=0, woody=False),
    "BSV": LandCover(16, "Barren", height=0.1, leaf_area=0.1, woody=False),
    "WAT": LandCover(17, "Water", height=0, leaf_area=0, woody=False),
}
"""The classes by their abbreviations, in the order of their codes."""


def typical_of_class(field: str, code: Real) -> Real:
    """Look up one property of the land cover in each cell.

    Parameters
    ----------
    field : {"height", "leaf_area", "woody"}
        The field of `LandCover`.
    code : 1 to 17
        The class of each cell.

    Returns
    -------
    array of float32
        NaN where the code is not that of a class.
    """
    values = [getattr(land_cover, field) for land_cover in LAND_COVER_CLASSES.values()]
    by_code = np.array([np.nan, *values], np.float32)
    is_class = (code >= 1) & (code <= len(values))
    return by_code[np.where(is_class, code, 0).astype(np.intp)]
