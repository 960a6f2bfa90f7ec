"""A scheme is a frozen set of modelling choices, and a preset is a scheme with a name."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from types import MappingProxyType
from typing import Any, Literal, get_args, get_origin

from sebs_core.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Scheme:
    """The choices on which the published versions of SEBS differ, and a few that this project adds.

    The defaults are those of the preset ``zhong2019``. To vary another preset, use `dataclasses.replace`.

    Parameters
    ----------
    cover : {"squared", "linear"}
        How the vegetation cover follows from NDVI, once that is scaled between `ndvi_limits`.
    ndvi_limits : tuple of two floats
        The NDVI of bare soil and that of full cover.
    own_ndvi_range : bool
        Whether each cell's own lowest and highest NDVI replace `ndvi_limits`, where the record has a year or more.
    short_canopy_height : float or None
        The full-grown height in m of all vegetation that is not woody. None takes the height of each land-cover class.
    soil_term : {"brutsaert", "yang"}
        The bare-soil part of the excess resistance kB^-1: that of Brutsaert (1982), or of Yang et al. (2002).
    stability : {"brutsaert", "paulson"}
        The stability corrections: Brutsaert's with those of Beljaars and Holtslag in stable air, or Paulson's with
        those of Ge et al. (2019).
    water_ground_ratio : float or None
        Ground heat over net radiation on water. None treats water like land.
    ice_ground_ratio : float or None
        Ground heat over net radiation on ice and snow. None treats them like land.
    slopes : bool
        Whether shortwave follows slopes and shadows, where the data set has `sunlight_gain` and `sky_view`.
    mean_day : bool
        Whether daily and monthly means are solved as the 24 hours of an average day, in place of a single step.
    forest_above : float or None
        The height in m above which a given canopy height is kept. Lower canopies then grow with NDVI. None keeps
        every given height.
    weigh_by_day : bool
        Whether, by day, sensible heat is a weighted mean of the estimate from similarity and one from the available
        energy. The papers use the first alone.
    weigh_by_night : bool
        The same choice for the night.
    weighting : tuple of three floats
        The constants of that weighting: the error in K of a tall canopy's surface temperature, and then the humidity
        factor and the share of the available energy in the second estimate.
    shaded_ground : bool
        Whether ground heat over net radiation follows from leaf area and canopy height, in place of the cover.
    shading : tuple of two floats
        The constants of that ratio: its extinction by each unit of leaf area, and the canopy height in m that halves
        it.
    limit_night : bool
        Whether latent heat at night is held between zero and that of a wet surface. If not, it is the bare residual,
        as the papers write it.
    ceiling : bool
        Whether latent heat is held to what the vegetation and the soil can supply, as judged by the dryness of the air.
        Water, snow and surfaces that are plainly cooled by evaporation are exempt.
    ground_clock : bool
        Whether ground heat follows the course of sunlight and surface temperature over 24 hours, so that the ground
        gives back what it takes. A single scene gets a share of net radiation that depends on the hour, and a daily or
        monthly mean gets none.
    ground_response : tuple of two floats
        The constants of that course: the share of sunlight, and the coupling to the surface temperature in W/m2/K.
    canopy_storage : bool
        Whether the canopy and its air store heat while the surface warms. That heat is the result `canopy_storage`.
    canopy_capacity : float
        The heat capacity of the canopy's volume, in Wh/m3/K.

    Raises
    ------
    InputError
        If a choice is not one of those listed, or if `ndvi_limits` do not rise.

    Examples
    --------
    >>> import dataclasses
    >>> from sebs_core import PRESETS
    >>> scheme = dataclasses.replace(PRESETS["ge2019"], limit_night=False)
    >>> scheme.stability, scheme.limit_night
    ('paulson', False)
    """

    cover: Literal["squared", "linear"] = "squared"
    ndvi_limits: tuple[float, float] = (0.05, 0.85)
    own_ndvi_range: bool = False
    short_canopy_height: float | None = None
    soil_term: Literal["brutsaert", "yang"] = "brutsaert"
    stability: Literal["brutsaert", "paulson"] = "brutsaert"
    water_ground_ratio: float | None = None
    ice_ground_ratio: float | None = None
    slopes: bool = False
    mean_day: bool = False
    forest_above: float | None = None
    weigh_by_day: bool = False
    weigh_by_night: bool = False
    weighting: tuple[float, float, float] = (15.0, 0.58, 0.84)
    shaded_ground: bool = False
    shading: tuple[float, float] = (0.2, 20.0)
    limit_night: bool = True
    ceiling: bool = False
    ground_clock: bool = False
    ground_response: tuple[float, float] = (0.2, 2.4)
    canopy_storage: bool = False
    canopy_capacity: float = 1.3

    def __post_init__(self) -> None:
        """Refuse choices that do not exist."""
        for field in fields(self):
            if get_origin(field.type) is not Literal:
                continue
            value = getattr(self, field.name)
            choices = get_args(field.type)
            if value not in choices:
                raise InputError(f"A scheme's {field.name} cannot be {value!r}. Choose {' or '.join(choices)}.")
        if not self.ndvi_limits[0] < self.ndvi_limits[1]:
            raise InputError(
                f"A scheme's ndvi_limits {self.ndvi_limits} do not rise. "
                "Give the NDVI of bare soil first, and then that of full cover."
            )


DEFAULT_PRESET = "zhong2019"

_CLOSED_WEIGHTING = (24.0, 0.59, 1.0)

PRESETS: Mapping[str, Scheme] = MappingProxyType(
    {
        "zhong2019": Scheme(),
        "chen2014": Scheme(cover="linear", own_ndvi_range=True, soil_term="yang"),
        "chen2013": Scheme(
            cover="linear",
            ndvi_limits=(0.2, 0.5),
            soil_term="yang",
            water_ground_ratio=0.5,
            ice_ground_ratio=0.05,
            slopes=True,
        ),
        "ge2019": Scheme(stability="paulson", water_ground_ratio=0.5),
        "weighted": Scheme(weigh_by_day=True, weigh_by_night=True, shaded_ground=True),
        "constrained": Scheme(
            weigh_by_day=True,
            weigh_by_night=True,
            shaded_ground=True,
            weighting=_CLOSED_WEIGHTING,
            ceiling=True,
            ground_clock=True,
            canopy_storage=True,
        ),
    }
)
"""The named schemes, as a read-only mapping from each name to its `Scheme`.

- ``zhong2019``, the default, follows Zhong et al. (2019). Cover is the square of scaled NDVI, and the soil term and
  the stability corrections are Brutsaert's.
- ``chen2014`` follows Chen et al. (2014). Cover is linear in each cell's own range of NDVI, and the soil term is
  Yang's.
- ``chen2013`` is the TESEBS of Chen et al. (2013). It has linear cover, Yang's soil term, fixed shares of ground heat
  on water and ice, and sunlight on slopes.
- ``ge2019`` follows Ge et al. (2019). It has Paulson's stability corrections, and a fixed share of ground heat on
  water.
- ``weighted`` is this project's own, and is not pure SEBS. It weighs sensible heat against a second estimate, and
  shades the ground under tall canopies.
- ``constrained`` builds on it, and is the same as ``weighted+closed-weight+ceiling+ground-clock+storage``. It keeps
  dry land dry, lets the ground give its heat back, and stores heat in tall canopies.

Wherever a preset's name is accepted, it may be followed by ``+mean-day``, ``+day-weight``, ``+night-weight``,
``+shade``, ``+ndvi-height``, ``+closed-weight``, ``+ceiling``, ``+ground-clock`` or ``+storage``, as in
``"chen2014+mean-day"``.
"""

VARIANTS: Mapping[str, Mapping[str, Any]] = {
    "mean-day": {"mean_day": True},
    "day-weight": {"weigh_by_day": True},
    "night-weight": {"weigh_by_night": True},
    "shade": {"shaded_ground": True},
    "ndvi-height": {"forest_above": 10.0, "short_canopy_height": 2.5, "own_ndvi_range": True},
    "closed-weight": {"weigh_by_day": True, "weighting": _CLOSED_WEIGHTING},
    "ceiling": {"ceiling": True},
    "ground-clock": {"ground_clock": True},
    "storage": {"canopy_storage": True},
}
"""The words that can follow a preset's name after a plus sign, each with the choices that it changes."""


def resolve(scheme: str | Scheme) -> Scheme:
    """Return the scheme that a name such as ``"chen2014+mean-day"`` stands for. A `Scheme` is returned as it is."""
    if isinstance(scheme, Scheme):
        return scheme
    preset, *variants = scheme.split("+")
    if preset not in PRESETS or any(variant not in VARIANTS for variant in variants):
        presets = ", ".join(PRESETS)
        endings = " or ".join(f"+{variant}" for variant in VARIANTS)
        raise InputError(f"There is no scheme named {scheme!r}. Choose one of {presets}, which {endings} may follow.")
    choices = PRESETS[preset]
    for variant in variants:
        choices = replace(choices, **VARIANTS[variant])
    return choices


def uses_course(scheme: str | Scheme) -> bool:
    """Say whether a scheme reads the course of the day."""
    choices = resolve(scheme)
    return choices.ground_clock or choices.canopy_storage
