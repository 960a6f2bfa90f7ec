"""Slope, aspect, cast shadows and sky view, for any rows and columns of an elevation model."""

from collections.abc import Callable

import numpy as np

from sebs_core.solar.sun import SunDirection
from sebs_core.threads import on_threads

_METRES_PER_DEGREE = 111_195.0  # of latitude

# Each step along a ray is this share of the distance already gone, and at least one cell.
_SHADOW_GROWTH = 0.03
_SKY_GROWTH = 0.5

_SKY_DIRECTIONS = 8  # in which the horizon is found for the sky view
_SKY_REACH = 15_000.0  # m, beyond which terrain is taken to hide no sky
_VERTICAL = 1e6  # a tangent that no terrain can exceed
_TASK_CELLS = 50_000  # cells that a thread takes at a time, few enough to stay in the processor's cache


class Relief:
    """A whole elevation model. Terrain beyond its edge, and in its voids, casts no shadow.

    Parameters
    ----------
    heights : m
        The elevations on (row, column), in any projection, with NaN for voids.
    latitude, longitude : degrees
        The position of each of those cells.
    """

    def __init__(self, heights: np.ndarray, latitude: np.ndarray, longitude: np.ndarray) -> None:
        self.heights = np.ascontiguousarray(heights, np.float32)
        self._summit = float(np.fmax.reduce(self.heights, axis=None))
        self._cells_per_metre = _cells_per_metre(latitude, longitude)

    def gradient(self, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the rise per metre eastward and northward, at every pair of these rows and columns."""
        centre = self.heights[np.ix_(rows, columns)]
        rise_per_row = self._rise_per_cell(centre, rows, columns, axis=0)
        rise_per_column = self._rise_per_cell(centre, rows, columns, axis=1)
        scale = self._cells_per_metre[rows].astype(np.float32)[..., None]
        eastward = rise_per_row * scale[:, 0, 0] + rise_per_column * scale[:, 1, 0]
        northward = rise_per_row * scale[:, 0, 1] + rise_per_column * scale[:, 1, 1]
        return eastward, northward

    def horizon(
        self, rows: np.ndarray, columns: np.ndarray, toward: np.ndarray, least: np.ndarray, growth: float, reach: float
    ) -> np.ndarray:
        """Return the tangent of the horizon's elevation in one direction, at every pair of these rows and columns.

        Parameters
        ----------
        rows, columns : arrays of int
        toward : array
            The direction, as the east and north parts of a unit vector.
        least : array
            For each cell, the tangent that is returned if the horizon is lower. A high one ends the search sooner.
        growth : float
            The length of each step along the way, as a share of the distance already gone.
        reach : m
            How far to look.
        """
        from sebs_core.solar.horizon_rays import compiled_march

        march = compiled_march()
        tangents = np.array(least, np.float32, order="C")
        pace = self._cells_per_metre[rows] @ toward
        march(self.heights, self._summit, np.array(rows, int), np.array(columns, int), pace, growth, reach, tangents)
        return tangents

    def incidence(self, rows: np.ndarray, columns: np.ndarray, sun: SunDirection, shadows: bool = True) -> np.ndarray:
        """Return `Ground.incidence` for these rows and columns."""
        return Ground(self, rows, columns).incidence(sun, shadows)

    def sky_view(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return `Ground.sky_view` for these rows and columns."""
        return Ground(self, rows, columns).sky_view()

    def _rise_per_cell(self, centre: np.ndarray, rows: np.ndarray, columns: np.ndarray, axis: int) -> np.ndarray:
        """Return the mean rise per cell along one axis, over those of the two neighbours that exist."""
        last = self.heights.shape[axis] - 1
        total = np.zeros_like(centre)
        count = np.zeros_like(centre)
        for side in (-1, 1):
            neighbours = [rows, columns]
            wanted = neighbours[axis] + side
            neighbours[axis] = wanted.clip(0, last)
            is_inside = np.expand_dims(wanted == neighbours[axis], 1 - axis)
            rise = side * (self.heights[np.ix_(*neighbours)] - centre)
            is_known = is_inside & np.isfinite(rise)
            total += np.where(is_known, rise, 0)
            count += is_known
        mean_rise = total / np.maximum(count, 1)
        return np.where(np.isfinite(centre), mean_rise, np.nan)


class Ground:
    """Some rows and columns of a relief. Their gradient is found once, for all that depends on it.

    Parameters
    ----------
    relief : Relief
        The whole elevation model, all of which can cast shadows on this part.
    rows, columns : arrays of int
        Every result has a value for each pair of them.
    """

    def __init__(self, relief: Relief, rows: np.ndarray, columns: np.ndarray) -> None:
        self._relief = relief
        self._rows = rows
        self._columns = columns
        self._rise_east = np.empty((len(rows), len(columns)), np.float32)
        self._rise_north = np.empty_like(self._rise_east)

        def find_gradient(band: slice) -> None:
            self._rise_east[band], self._rise_north[band] = relief.gradient(rows[band], columns)

        self._in_bands(find_gradient)

    def slope_and_aspect(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the slope and the aspect in degrees. The aspect is the way downhill, clockwise from north."""
        slope = np.empty_like(self._rise_east)
        aspect = np.empty_like(self._rise_east)

        def find_angles(band: slice) -> None:
            east = self._rise_east[band]
            north = self._rise_north[band]
            slope[band] = np.degrees(np.arctan(np.hypot(east, north)))
            aspect[band] = np.degrees(np.arctan2(-east, -north)) % 360

        self._in_bands(find_angles)
        return slope, aspect

    def incidence(self, sun: SunDirection, shadows: bool = True) -> np.ndarray:
        """Return the cosine of the sun's angle from the ground's normal, which is zero where the sun does not shine.

        Parameters
        ----------
        sun : SunDirection
            The direction of the sun at one time.
        shadows : bool
            Whether other terrain casts shadows. A slope that faces away from the sun is dark in either case.
        """
        east = self._rise_east
        north = self._rise_north
        along_normal = sun.up - east * sun.east - north * sun.north
        cosine = np.maximum(along_normal / _normal_length(east, north), 0)
        cosine = cosine * (sun.up > 0)
        faces_sun = cosine > 0
        if not shadows or not np.any(faces_sun):
            return cosine
        return cosine * self._is_clear_toward(sun, faces_sun)

    def sky_view(self) -> np.ndarray:
        """Return the share of an evenly bright sky's light that the slope receives (Dozier and Frew 1990)."""
        view = np.empty_like(self._rise_east)

        def find_view(band: slice) -> None:
            total = np.zeros_like(view[band])
            for azimuth in np.arange(_SKY_DIRECTIONS) * 2 * np.pi / _SKY_DIRECTIONS:
                total += self._sky_toward(azimuth, band)
            normal_length = _normal_length(self._rise_east[band], self._rise_north[band])
            view[band] = np.clip(total / _SKY_DIRECTIONS / normal_length, 0, 1)

        self._in_bands(find_view)
        return view

    def _is_clear_toward(self, sun: SunDirection, faces_sun: np.ndarray) -> np.ndarray:
        """Say for each cell whether the sun stands above its horizon. Only cells that face the sun are searched."""
        toward = np.array([np.mean(sun.east), np.mean(sun.north)], float)
        toward /= np.hypot(*toward) or 1  # A sun that is exactly overhead has no direction.
        level_part = np.maximum(np.hypot(sun.east, sun.north), 1 / _VERTICAL)
        sun_tangent = np.where(faces_sun, sun.up / level_part, _VERTICAL).astype(np.float32)
        is_clear = np.empty(sun_tangent.shape, bool)

        def compare_with_horizon(band: slice) -> None:
            rows = self._rows[band]
            horizon = self._relief.horizon(rows, self._columns, toward, sun_tangent[band], _SHADOW_GROWTH, np.inf)
            is_clear[band] = horizon <= sun_tangent[band]

        self._in_bands(compare_with_horizon)
        return is_clear

    def _sky_toward(self, azimuth: float, band: slice) -> np.ndarray:
        """Return the light from the sky above the horizon in one direction, in radians clockwise from north.

        With the horizon at the elevation h, and the slope's own rise r in that direction, it is
        cos(h)^2 - r (pi/2 - h - sin(h) cos(h)).
        """
        toward = np.array([np.sin(azimuth), np.cos(azimuth)], np.float32)
        rise = self._rise_east[band] * toward[0] + self._rise_north[band] * toward[1]
        own_horizon = np.maximum(rise, 0)
        tangent = self._relief.horizon(self._rows[band], self._columns, toward, own_horizon, _SKY_GROWTH, _SKY_REACH)
        cosine_squared = 1 / (1 + tangent**2)
        zenith_angle = np.float32(np.pi / 2) - np.arctan(tangent)
        return cosine_squared - rise * (zenith_angle - tangent * cosine_squared)

    def _in_bands(self, function: Callable[[slice], None]) -> None:
        """Call the function for each band of rows, on several threads."""
        width = max(len(self._columns), 1)
        band_height = max(_TASK_CELLS // width, 1)
        bands = [slice(top, top + band_height) for top in range(0, len(self._rows), band_height)]
        on_threads(function, bands)


def _normal_length(rise_east: np.ndarray, rise_north: np.ndarray) -> np.ndarray:
    """Return the length of the ground's normal (-rise_east, -rise_north, 1), which is 1 / cos(slope)."""
    return np.sqrt(1 + rise_east**2 + rise_north**2)


def _cells_per_metre(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Return for each row the matrix that turns metres east and north into a number of rows and of columns."""
    middle_column = latitude.shape[1] // 2
    meridian_spacing = np.cos(np.radians(latitude[:, middle_column].astype(float)))
    metres_east = meridian_spacing * (_METRES_PER_DEGREE * _degrees_per_cell(longitude))
    metres_north = _METRES_PER_DEGREE * _degrees_per_cell(latitude)
    metres_per_cell = np.array([metres_east, metres_north]).transpose(2, 0, 1)
    return np.linalg.inv(metres_per_cell)


def _degrees_per_cell(degrees: np.ndarray) -> np.ndarray:
    """Return, at each row, how much a coordinate changes to the next row and to the next column.

    The changes are measured from edge to edge, as neighbours differ by little more than their rounding.
    """
    rows, columns = degrees.shape
    middle_column = degrees[:, columns // 2]
    per_row = float(middle_column[-1] - middle_column[0]) / (rows - 1)
    per_column = (degrees[:, -1] - degrees[:, 0]).astype(float) / (columns - 1)
    changes = np.array([np.full(rows, per_row), per_column])
    return (changes + 180) % 360 - 180
