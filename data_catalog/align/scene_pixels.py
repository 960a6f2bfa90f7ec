"""The work that is done for each piece of a satellite scene, when that piece is asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from data_catalog import derive, grids, resample
from data_catalog.align.overpass import spread_over_terrain
from data_catalog.conventions import WEATHER, Settings
from data_catalog.parts import Traits, has_variables
from sebs_core import solar
from sebs_core.assumptions import with_assumptions
from sebs_core.solar import Relief, Sky, SunDirection


@dataclass(frozen=True, eq=False)
class PixelInputs:
    """Takes a piece of a scene from its bands to the inputs of SEBS. Call it with the piece."""

    coarse_fields: Sequence[xr.Dataset]
    """Weather and surface fields from other grids, in memory on their own cells, at the scene's times."""
    relief: Relief | None
    shading_offsets: Mapping[str, float]
    """The offset of the C-correction, by band."""
    settings: Settings
    traits: Traits

    def __call__(self, piece: xr.Dataset) -> xr.Dataset:
        """Return the inputs for some rows and columns, which are numbered by the coordinates `row` and `column`."""
        for fields in self.coarse_fields:
            piece = piece.assign(resample.at_places(fields, piece))
        piece = spread_over_terrain(piece, self.settings)

        sun = derive.sun_over(piece)
        sky = derive.sky_over(piece, sun, self.settings) if has_variables(piece, *derive.AIR) else None
        if sky is not None and "shortwave_down" not in piece:
            piece = self._with_clear_sky(piece, sky)
        if self.relief is not None:
            piece = self._on_terrain(piece, self.relief, sun, sky)

        # The weather that the user set has been spread over the terrain, and must not be set flat again.
        settings = self.settings.without(WEATHER)
        if "elevation" in piece:
            settings = settings.without(["elevation"])
        piece = derive.derive_inputs(piece, settings, self.traits)
        return _with_daily_net_radiation(piece, sun)

    def _with_clear_sky(self, piece: xr.Dataset, sky: Sky) -> xr.Dataset:
        piece = piece.assign(shortwave_down=_on_pixels(piece, sky.beam + sky.diffuse))
        turbidity = derive.turbidity_of(self.settings)
        return with_assumptions(piece, f"Shortwave is a clear sky's, with a turbidity of {turbidity:g}.")

    def _on_terrain(self, piece: xr.Dataset, relief: Relief, sun: SunDirection, sky: Sky | None) -> xr.Dataset:
        """Take the slopes' shading out of the reflectances, and put it into the sunlight."""
        ground = derive.ground_of(piece, relief)
        cosine = derive.incidence(ground, sun)
        for band, offset in self.shading_offsets.items():
            correction = solar.levelled_reflectance(1, cosine, sun.up, offset)
            piece[band] = piece[band] * _on_pixels(piece, correction)
        if self.shading_offsets:
            piece = with_assumptions(piece, "Reflectance is corrected for slope and shadow (C-correction).")
        if sky is None:
            return piece
        return derive.on_slopes(piece, ground, sun, sky, cosine)


def _on_pixels(piece: xr.Dataset, values: np.ndarray) -> xr.Variable:
    return xr.Variable(("time", *grids.space_dims(piece)), values)


def _with_daily_net_radiation(piece: xr.Dataset, sun: SunDirection) -> xr.Dataset:
    if not has_variables(piece, "shortwave_down", "albedo"):
        return piece
    sun_height = _on_pixels(piece, sun.up).astype(np.float32)
    latitude = piece["lat"].variable.to_base_variable().astype(np.float32)
    day = piece["time"].dt.dayofyear.variable.astype(np.float32)
    shortwave = piece["shortwave_down"].variable
    albedo = piece["albedo"].variable
    return piece.assign(daily_net_radiation=solar.daily_net_radiation(shortwave, albedo, sun_height, latitude, day))
