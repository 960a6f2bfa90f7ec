"""The user's answers to the plausibility gate: `--set read.NAME=READING`, or a site file's `[read]` table."""

from collections.abc import Mapping

from data_catalog.conventions.column_map import MAPPABLE, known_key
from sebs_core.variables import COMPARED

AS_GIVEN = "as-given"
"""The reading that takes the values as they are, whatever the gate thinks of them."""

_SUBJECTS = (
    *MAPPABLE,
    *(f"reference_{name}" for name in COMPARED),
    "time",
    "shortwave_radiometers",
    "longwave_radiometers",
)
"""All that the gate may doubt."""


def is_reading(key: str) -> bool:
    """Say whether a setting is the table `read`, or one entry of it such as `read.air_pressure`."""
    return key.partition(".")[0].strip().lower() == "read"


def checked_readings(key: str, value: object, origin: str) -> dict[str, str]:
    """Return the reading that a setting chooses for each subject. The gate checks that it is one of those on offer."""
    entries = value if isinstance(value, Mapping) else {key.partition(".")[2]: value}
    return {known_key(subject, _SUBJECTS, origin): str(reading).strip() for subject, reading in entries.items()}
