"""Says which inputs left cells unsolved, and what their values are."""

import numpy as np
import xarray as xr

from data_catalog.checks.evidence import Evidence, grid_evidence, median
from data_catalog.checks.range_checks import RANGES
from data_catalog.checks.yardstick import describe_values
from sebs_core.variables import HEIGHTS, INPUTS

_WORTH_NAMING = 0.1
"""The share of an input's values that must be missing or impossible, for it to be named."""


def why_unsolved(inputs: xr.Dataset) -> list[str]:
    """Return a sentence on each input that is often missing or impossible, judged from a sample of the values."""
    evidence = grid_evidence(inputs, list(INPUTS))
    sentences = []
    for name, values in evidence.values.items():
        low, high = INPUTS[name].valid
        missing = np.isnan(values).mean()
        is_outside = (values < low) | (values > high)
        if is_outside.mean() >= _WORTH_NAMING:
            outside = describe_values(name, values[is_outside])
            sentences.append(f"{outside}, outside {low:g} to {high:g}. {_likely_unit(name, evidence)}")
        elif missing >= _WORTH_NAMING:
            sentences.append(f"{name} has no value in {missing:.0%} of the cells that were sampled.")
    return sentences + _sensors_in_canopy(evidence)


def _likely_unit(name: str, evidence: Evidence) -> str:
    doubt = RANGES[name].judge(name, evidence) if name in RANGES else None
    if doubt is None or not doubt.readings:
        return f"Give its unit or scale, as in --set {name}.unit=UNIT or --set {name}.scale=0.1."
    return f"That would be mended by {' or by '.join(reading.words for reading in doubt.readings)}."


def _sensors_in_canopy(evidence: Evidence) -> list[str]:
    if "canopy_height" not in evidence.values:
        return []
    canopy = median(evidence.values["canopy_height"])
    sentences = []
    for name in HEIGHTS:
        if name in evidence.values and median(evidence.values[name]) < canopy:
            sentences.append(f"{describe_values(name, evidence.values[name])}, under a canopy of {canopy:.3g} m.")
    return sentences
