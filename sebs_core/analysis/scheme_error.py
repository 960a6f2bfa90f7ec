"""The scheme's own error, which a 90% band adds to that of the inputs.

It is what the ensemble over the inputs leaves unexplained at ten real towers, against their raw fluxes. The command
`python -m tests.benchmarks accuracy` estimates the table below, and docs/accuracy.md says how often the band holds.
"""

import math
from dataclasses import astuple
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from sebs_core.analysis.ensemble import BAND
from sebs_core.arithmetic import Real
from sebs_core.schemes import PRESETS, Scheme, resolve

_DEVIATIONS_TO_EDGE = NormalDist().inv_cdf(BAND[1])
_SAME_PLACE = 0.02  # degrees


class SchemeError(NamedTuple):
    """How far one flux of one scheme may be off, even if its inputs are right."""

    floor: float
    """The half-width of its 90% band when there is no net radiation, in W/m2."""
    share: float
    """The share of net radiation that adds to that half-width."""
    lasting: float
    """The share of its variance that is the same from day to day, and so does not average out."""

    def half_width(self, net_radiation: Real, days: Real = 1.0) -> Real:
        """Return half the width of the 90% band, in W/m2.

        w = (floor + share |Rn|) sqrt(lasting + (1 - lasting) / days).

        Parameters
        ----------
        net_radiation : W/m2
        days : 1 or more
            The number of days over which one time of day is averaged.
        """
        of_one_step = self.floor + self.share * np.abs(net_radiation)
        return of_one_step * np.sqrt(self.lasting + (1 - self.lasting) / days)

    def spread(self, net_radiation: Real) -> Real:
        """Return the standard deviation, in W/m2, of a normal error that has the band of one step."""
        return self.half_width(net_radiation) / _DEVIATIONS_TO_EDGE


SCHEME_ERRORS = {
    "zhong2019": {
        "sensible_heat": SchemeError(floor=0, share=0.15, lasting=0.52),
        "latent_heat": SchemeError(floor=0, share=0.26, lasting=0.70),
        "ground_heat": SchemeError(floor=29, share=0.13, lasting=0.67),
    },
    "chen2014": {
        "sensible_heat": SchemeError(floor=0, share=0.09, lasting=0.51),
        "latent_heat": SchemeError(floor=0, share=0.24, lasting=0.68),
        "ground_heat": SchemeError(floor=27, share=0.14, lasting=0.67),
    },
    "chen2013": {
        "sensible_heat": SchemeError(floor=0, share=0.09, lasting=0.51),
        "latent_heat": SchemeError(floor=0, share=0.24, lasting=0.68),
        "ground_heat": SchemeError(floor=27, share=0.13, lasting=0.66),
    },
    "ge2019": {
        "sensible_heat": SchemeError(floor=0, share=0.14, lasting=0.52),
        "latent_heat": SchemeError(floor=0, share=0.25, lasting=0.70),
        "ground_heat": SchemeError(floor=30, share=0.13, lasting=0.67),
    },
    "weighted": {
        "sensible_heat": SchemeError(floor=0, share=0.23, lasting=0.41),
        "latent_heat": SchemeError(floor=2, share=0.33, lasting=0.69),
        "ground_heat": SchemeError(floor=21, share=0.18, lasting=0.69),
    },
    "constrained": {
        "sensible_heat": SchemeError(floor=25, share=0.12, lasting=0.48),
        "latent_heat": SchemeError(floor=4, share=0.20, lasting=0.48),
        "ground_heat": SchemeError(floor=27, share=0.23, lasting=0.67),
    },
}
"""The error of each preset's fluxes. Net radiation has none, as it follows from the inputs alone."""

ESTIMATED_AT = {
    "QOMS": (28.36, 86.95),
    "Linzhi": (29.77, 94.74),
    "US-Aud": (31.59, -110.51),
    "US-Bkg": (44.35, -96.84),
    "US-SRM": (31.82, -110.87),
    "AU-Cpr": (-34.0, 140.59),
    "US-Fmf": (35.14, -111.73),
    "US-GLE": (41.37, -106.24),
    "US-WCr": (45.81, -90.08),
    "US-MMS": (39.32, -86.41),
}
"""The latitude and longitude of the towers at which `SCHEME_ERRORS` was estimated."""


def nearest_preset(scheme: str | Scheme) -> str:
    """Return the preset whose error stands for a scheme's: the one that differs from it in the fewest choices."""
    choices = astuple(resolve(scheme))

    def differences(preset: str) -> int:
        return sum(own != other for own, other in zip(choices, astuple(PRESETS[preset]), strict=True))

    return min(SCHEME_ERRORS, key=differences)


def widened(low: Real, middle: Real, high: Real, half_width: Real) -> tuple[Real, Real]:
    """Return the edges of a band once an independent error is added. On each side, the two widths add as squares.

    Parameters
    ----------
    low, middle, high : W/m2
        The edges of the band, and its median.
    half_width : W/m2
        Half the width of the other error's own band.
    """
    return middle - np.hypot(middle - low, half_width), middle + np.hypot(high - middle, half_width)


def was_estimated_at(latitude: float, longitude: float) -> bool:
    """Say whether a tower at this position is one of those at which the schemes' errors were estimated."""
    return any(math.dist((latitude, longitude), position) < _SAME_PLACE for position in ESTIMATED_AT.values())
