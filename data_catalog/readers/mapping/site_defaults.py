"""Lets the site files of gridded sources fill what the sources lack."""

from collections.abc import Sequence

from data_catalog.conventions import HUMIDITIES, Settings
from data_catalog.parts import Part


def with_site_defaults(settings: Settings, parts: Sequence[Part]) -> Settings:
    """Return the user's settings, with the facts of each part's site file and its constants for what no part has."""
    present = {str(name) for part in parts for name in part.data} | set(settings.constants)
    if present & set(HUMIDITIES):
        present |= set(HUMIDITIES)
    for part in parts:
        settings = settings.over(part.site.without(present))
    return settings
