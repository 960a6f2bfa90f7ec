"""The legends of land-cover maps other than IGBP's, and the IGBP class that is nearest to each of their classes.

SEBS takes only the height and leaf area of a class, so the nearest class is the one of the most similar structure.
"""

from collections.abc import Mapping
from typing import NamedTuple

from sebs_core.surface import LAND_COVER_CLASSES

_BYTE_VALUES = 256


class Legend(NamedTuple):
    """One provider's codes."""

    title: str
    word: str
    """The word in a file's name that chooses it."""
    clues: str
    """A pattern of the words, in lower case, that give it away in a name or an attribute."""
    to_igbp: Mapping[int, int]
    fill: tuple[int, ...] = ()
    """Its own codes for unclassified cells."""
    is_told_by_codes: bool = True
    """Whether its codes are unusual enough to identify it."""


def _table(**codes_by_class: tuple[int, ...]) -> dict[int, int]:
    """Return the IGBP code of each of a legend's codes, which are listed by the abbreviation of their IGBP class."""
    return {code: LAND_COVER_CLASSES[name].code for name, codes in codes_by_class.items() for code in codes}


_CCI = _table(
    CRO=(10, 11, 12, 20),
    CVM=(30, 40),
    EBF=(50,),
    DBF=(60, 61),
    ENF=(70, 71),
    DNF=(80, 81),
    MF=(90,),
    WSA=(62, 72, 82, 100),
    SAV=(110,),
    OSH=(120, 121, 122),
    GRA=(130, 140),
    BSV=(150, 151, 152, 153, 200, 201, 202),
    WET=(160, 170, 180),
    URB=(190,),
    WAT=(210,),
    SNO=(220,),
)
# Its NetCDF files hold signed bytes, which some programs leave negative.
_CCI_AS_SIGNED = {code - _BYTE_VALUES: igbp for code, igbp in _CCI.items() if code >= _BYTE_VALUES / 2}

_WORLDCOVER = _table(
    MF=(10,), OSH=(20,), GRA=(30, 100), CRO=(40,), URB=(50,), BSV=(60,), SNO=(70,), WAT=(80,), WET=(90, 95)
)
_NLCD = _table(
    WAT=(11,),
    SNO=(12,),
    URB=(22, 23, 24),
    BSV=(31,),
    DBF=(41,),
    ENF=(42,),
    MF=(43,),
    OSH=(51, 52),
    GRA=(21, 71, 72, 73, 74, 81),
    CRO=(82,),
    WET=(90, 95),
)
_CORINE = _table(
    URB=(111, 112, 121, 122, 123, 124),
    BSV=(131, 132, 133, 331, 332, 333, 334),
    GRA=(141, 142, 231, 321),
    CRO=(211, 212, 213, 221),
    SAV=(222, 223, 244),
    CVM=(241, 242, 243),
    DBF=(311,),
    ENF=(312,),
    MF=(313,),
    OSH=(322,),
    CSH=(323,),
    WSA=(324,),
    SNO=(335,),
    WET=(411, 412, 421, 422, 423),
    WAT=(511, 512, 521, 522, 523),
)
_CORINE_IN_ORDER = {number: _CORINE[code] for number, code in enumerate(sorted(_CORINE), start=1)}
"""CORINE's own rasters number its 44 classes from 1."""
_CORINE_FILL = (48, 49, 50, 128, 990, 995)

ESA_CCI = Legend("ESA CCI", "cci", "(esa)?cci|c3s|lccs|cropland_rainfed", _CCI | _CCI_AS_SIGNED)
LEGENDS = (
    ESA_CCI,
    Legend("ESA WorldCover", "worldcover", "world.?cover", _WORLDCOVER),
    Legend("NLCD", "nlcd", "nlcd", _NLCD),
    Legend("CORINE", "corine", "corine|clc", _CORINE, _CORINE_FILL),
    Legend("CORINE", "corine", "corine|clc", _CORINE_IN_ORDER, _CORINE_FILL, is_told_by_codes=False),
)
