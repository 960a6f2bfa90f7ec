"""The options that say which data to open, shared by every command and by `panel serve app.py --args`."""

import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from cyclopts import App, CycloptsError, Parameter

if TYPE_CHECKING:
    from data_catalog.opening import Options

Assignments = Annotated[tuple[str, ...], Parameter(negative=(), allow_leading_hyphen=False)]


@Parameter(name="*", group="Data")
@dataclass(frozen=True, kw_only=True)
class DataOptions:
    """The options that say how to open and solve the sources."""

    scheme: str = "zhong2019"
    """One of zhong2019, chen2014, chen2013, ge2019 and weighted. Variants such as +mean-day may follow it."""
    site: Path | None = None
    """A tower's site file, if it is not the TOML file of the same stem."""
    set: Assignments = ()
    """NAME=VALUE[UNIT] gives a site fact or a constant input, such as wind_height=10m. It may be repeated."""
    bbox: Annotated[tuple[float, float, float, float] | None, Parameter(negative=())] = None
    """The west, south, east and north edges of the area to open, in degrees."""
    start: str | None = None
    """The first date or time, in UTC."""
    end: str | None = None
    """The last date or time, in UTC. A date includes its whole day."""
    inputs: Literal["tower", "grid"] | None = None
    """Whether the towers or the grid give the inputs, when both are opened."""
    downscale: Literal["linear", "stations"] | None = None
    """How the forcing is brought to a finer time step: linearly, or by relations fitted at the towers."""
    dem: Path | None = None
    """A GeoTIFF or SRTM file of elevation."""
    monthly: Annotated[bool | None, Parameter(negative=())] = None
    """Average every source to monthly means."""

    def for_opening(self) -> "Options":
        """Return the options as `data_catalog` takes them. An unknown scheme is refused before any file is read."""
        from data_catalog.conventions import split_assignments
        from data_catalog.opening import Options
        from sebs_core.schemes import resolve

        resolve(self.scheme)
        arguments = dataclasses.asdict(self)
        del arguments["scheme"], arguments["set"]
        settings = split_assignments(self.set, "--set")
        return Options(**arguments, settings=settings or None)


DEFAULTS = DataOptions()


def parse(arguments: tuple[str, ...]) -> tuple[tuple[str, ...], DataOptions]:
    """Split the words of a command line into its sources and its options."""
    from sebs_core.errors import InputError

    def collect(*sources: str, data: DataOptions = DEFAULTS) -> tuple[tuple[str, ...], DataOptions]:
        return sources, data

    if not any(argument.startswith("-") for argument in arguments):
        return arguments, DEFAULTS
    parser = App(default_command=collect, help_flags=(), version_flags=())
    try:
        _, bound, _ = parser.parse_args(arguments, print_error=False, exit_on_error=False)
    except CycloptsError as error:
        raise InputError(f"The arguments after --args cannot be used. {error}") from error
    return collect(*bound.args, **bound.kwargs)
