"""What was assumed in reading or solving a Dataset.

Each assumption is a sentence on a line of its own in the `assumptions` attribute, so that any file format can hold
them.
"""

import xarray as xr

WARNING_PREFIX = "Warning: "
"""The start of an assumption that the user should check, because it may mean that something is wrong."""


def assumptions_of(dataset: xr.Dataset) -> list[str]:
    """Return the assumptions that a Dataset records, in the order in which they were made."""
    return str(dataset.attrs.get("assumptions", "")).splitlines()


def with_assumptions(dataset: xr.Dataset, *notes: str) -> xr.Dataset:
    """Return the Dataset with these sentences added to its assumptions. None is recorded twice."""
    sentences = [*assumptions_of(dataset), *notes]
    without_repeats = dict.fromkeys(sentences)
    return dataset.assign_attrs(assumptions="\n".join(without_repeats))


def warning(sentence: str) -> str:
    """Return the sentence marked as a warning, ready for `with_assumptions`."""
    return WARNING_PREFIX + sentence
