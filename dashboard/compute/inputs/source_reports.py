"""What was read from a data set's files, and what was assumed in reading them."""

from dataclasses import dataclass

from dashboard.compute.inputs.loaded_data import LoadedData
from data_catalog.inspection import Report, reports
from data_catalog.sources import Sources
from sebs_core.variables import COURSE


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
    return Reading(request, reports_on(request.loaded.sources, request.scheme))


def reports_on(sources: Sources, scheme: str) -> list[Report]:
    """Describe the grid and each tower. The course of the day is not listed, as it only restates two of the inputs."""
    return [report._replace(read=_without_course(report.read)) for report in reports(sources, scheme)]


def _without_course(read: dict[str, str]) -> dict[str, str]:
    return {name: origin for name, origin in read.items() if name not in COURSE}
