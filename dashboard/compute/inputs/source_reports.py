"""What was read from a data set's files, and what was assumed in reading them."""

from dataclasses import dataclass

from dashboard.compute.inputs.loaded_data import LoadedData
from data_catalog.inspection import Report, reports


@dataclass(frozen=True)
class ReadingRequest:
    """Asks what was read from a data set, and what a scheme assumes about it."""

    loaded: LoadedData
    scheme: str


@dataclass(frozen=True, eq=False)
class Reading:
    """What was read, converted and assumed in each part of a data set."""

    request: ReadingRequest
    reports: list[Report]
    """There is one report for the grid, and one for each tower."""


def describe_sources(request: ReadingRequest) -> Reading:
    """Describe each part of the data set, with the assumptions that the scheme adds."""
    return Reading(request, reports(request.loaded.sources, request.scheme))
