"""Solves Eqs. 11 to 13 of Zhong et al. (2019) together, by a search for the stability zeta = (z - d0) / L.

A guess at zeta gives the profiles Fm and Fh, and through Eq. 11 those imply a zeta of their own. The solution is the
guess that implies itself. The sign of zeta is known from the start, as it is that of the Richardson number, but its
size spans many powers of ten. So the unknown is ln|zeta|, and the search looks for the root of::

    gap = ln|implied zeta| - ln|guessed zeta|

The classic iteration takes the implied zeta as its next guess. This search starts with that step and goes on with
secant steps, which reach the same root much sooner.
"""

import math
from typing import NamedTuple

import numpy as np

from sebs_core.arithmetic import Real, clip, equation, exp, log, maximum, minimum, where
from sebs_core.physics import roughness, similarity
from sebs_core.physics.constants import VON_KARMAN
from sebs_core.physics.profiles import Forms, Layer, bounded_kb, heat_profile, momentum_profile

MAX_STEPS = 60

# All of these are in ln|zeta|.
TOLERANCE = 5e-4  # a step that is shorter ends the search
STABLE_CEILING = math.log(10.0)  # very stable air may have no root, so zeta is held at 10
UNSTABLE_CEILING = math.log(1e9)  # only keeps the numbers finite
FIRST_BRACKET = 99.0  # either way from zero, which is wider than any root
SHORT_STEP = 0.4  # the longest step up, unless the classic iteration would take a longer one
FAR_AWAY = 1e3  # the distance to the made-up point before the first guess
TINY_STEP = 1e-12  # keeps the secant from dividing by zero

# Bounds on how steeply the gap is taken to fall as the guess rises.
MIN_DESCENT = 0.02
MAX_DESCENT = 4.0


class Search(NamedTuple):
    """The state of the search after a step. Guesses are values of ln|zeta|."""

    guess: Real  # the one to try next
    previous: Real  # the one tried last, to which the gap and the profiles belong
    gap: Real
    low: Real  # the root lies between `low` and `high`
    high: Real
    overshoot: Real  # the gap that remains once zeta is held at its ceiling
    momentum: Real  # Fm
    heat: Real  # Fh
    kb: Real  # kB^-1, before its bounds
    done: Real  # 1 once the search has ended, and 0 until then


def search_stability(layer: Layer, forms: Forms) -> list[Search]:
    """Search until every cell has converged, and return each state from the neutral start to the solution."""
    search = neutral_start(layer, False)
    states = [search]
    for _ in range(MAX_STEPS):
        search = refine(layer, search, forms)
        states.append(search)
        if np.all(search.done):
            break
    return states


@equation
def guess_ceiling(richardson: Real) -> Real:
    """Return the largest ln|zeta| that is allowed in air of this bulk Richardson number."""
    return where(richardson > 0.0, STABLE_CEILING, UNSTABLE_CEILING)


@equation
def inverse_obukhov_length(layer: Layer, guess: Real) -> Real:
    """Return the 1 / L, in 1/m, that a guess at ln|zeta| stands for."""
    sign = where(layer.richardson > 0.0, 1.0, -1.0)
    return sign * exp(guess) / layer.zu


@equation
def neutral_start(layer: Layer, skip: Real) -> Search:
    """Begin the search with the zeta that the profiles of neutral air imply.

    Parameters
    ----------
    layer : Layer
    skip : bool
        True for a cell that cannot be solved, whose search then counts as done.
    """
    kb = roughness.kb_inverse(layer.cover, layer.kb_canopy, layer.kb_mixed, layer.kb_soil)
    momentum = layer.log_zu
    heat = layer.log_zt + bounded_kb(layer, kb)
    implied = similarity.obukhov_stability(abs(layer.richardson), momentum, heat)
    guess = minimum(log(implied), guess_ceiling(layer.richardson))
    # A made-up earlier point, far along a line of slope -1, makes the first secant step the classic one.
    return Search(
        guess=guess,
        previous=guess - FAR_AWAY,
        gap=FAR_AWAY,
        low=-FIRST_BRACKET,
        high=FIRST_BRACKET,
        overshoot=0.0,
        momentum=momentum,
        heat=heat,
        kb=kb,
        done=where(skip, 1.0, 0.0),
    )


@equation
def refine(layer: Layer, search: Search, forms: Forms) -> Search:
    """Try the search's guess and choose the next one. A search that is done stays where it is."""
    guess = search.guess

    # The profiles at this guess, and the zeta that they imply.
    inverse_length = inverse_obukhov_length(layer, guess)
    momentum = momentum_profile(layer, inverse_length, forms)
    kb = search.kb
    if forms.yang:
        kb = kb_with_yang_soil(layer, guess + search.overshoot, momentum)
    heat = heat_profile(layer, kb, inverse_length, forms)
    implied = similarity.obukhov_stability(abs(layer.richardson), momentum, heat)
    gap = log(implied) - guess

    # The sign of the gap says on which side the root lies. A step that would leave the bracket halves it instead.
    root_is_above = gap > 0.0
    low = where(root_is_above, guess, search.low)
    high = where(root_is_above, search.high, guess)
    proposal = guess + secant_step(gap, search.gap, guess - search.previous)
    is_bracketed = (proposal >= low) & (proposal <= high)
    proposal = where(is_bracketed, proposal, 0.5 * (low + high))

    ceiling = guess_ceiling(layer.richardson)
    proposal = minimum(proposal, ceiling)
    overshoot = where((guess >= ceiling) & root_is_above, gap, 0.0)

    guess_has_settled = abs(proposal - guess) < TOLERANCE
    overshoot_has_settled = abs(overshoot - search.overshoot) < TOLERANCE
    done = (guess_has_settled & overshoot_has_settled) | (search.done > 0.0)
    return Search(
        guess=where(done, guess, proposal),
        previous=guess,
        gap=gap,
        low=low,
        high=high,
        overshoot=where(done, search.overshoot, overshoot),
        momentum=momentum,
        heat=heat,
        kb=kb,
        done=where(done, 1.0, 0.0),
    )


@equation
def secant_step(gap: Real, previous_gap: Real, last_step: Real) -> Real:
    """Return the step in ln|zeta| to where the line through the last two gaps crosses zero.

    Stable air can have several roots. Steps up are kept short, so that the search finds the lowest, as the classic
    iteration does.
    """
    descent = (previous_gap - gap) / (last_step + TINY_STEP)
    descent = clip(descent, MIN_DESCENT, MAX_DESCENT)
    return minimum(gap / descent, maximum(gap, SHORT_STEP))


@equation
def kb_with_yang_soil(layer: Layer, log_zeta: Real, momentum: Real) -> Real:
    """Return kB^-1 with Yang's soil term, which changes with each guess because it depends on u* and T*.

    |T*| = k |theta_0 - theta_a| / Fh, but Fh itself needs kB^-1. So Fh is taken as Ri Fm^2 / zeta, the value at which
    this guess would be the solution.

    Parameters
    ----------
    layer : Layer
    log_zeta : dimensionless
        ln|zeta|, without its ceiling.
    momentum : dimensionless
        Fm.
    """
    heat_times_zeta = layer.richardson * momentum * momentum
    temperature_scale = VON_KARMAN * layer.excess * exp(log_zeta) / heat_times_zeta
    friction_velocity = similarity.friction_velocity(layer.wind, momentum)
    soil = roughness.kb_soil_yang(friction_velocity, temperature_scale, layer.viscosity)
    return roughness.kb_inverse(layer.cover, layer.kb_canopy, layer.kb_mixed, soil)
