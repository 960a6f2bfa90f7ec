"""`sebs list`, `sebs fetch` and `sebs inspect`, which find, download and describe data sets."""

from collections.abc import Sequence
from pathlib import Path

from dashboard.cli.console import print_table, spoken_transfer
from dashboard.cli.era5_command import fetch_era5
from dashboard.cli.options import DataOptions
from dashboard.compute.inputs.source_reports import reports_on
from data_catalog import catalog
from data_catalog.catalog import BUILT_IN_PREFIX, ENTRIES, ERA5, GLDAS, SERVICES, fetch_service
from data_catalog.opening import open_sources
from data_catalog.request import Options, namesake_hint
from sebs_core.errors import InputError

_MODEL_ROWS = {
    ERA5: ("ERA5, hourly at 0.25°. Any day and region, or beside towers the model at each", "fetch by date"),
    GLDAS: ("GLDAS, 3-hourly at 0.25°. Beside towers, the model at each", "needs a login"),
}
"""The contents and the state that the list gives for each model."""


def list_entries() -> None:
    """Print the built-in data sets and those of the user's own catalog."""
    rows = []
    for name, entry in ENTRIES.items():
        state = "ready" if catalog.are_on_disk(entry.files) else f"fetch {entry.megabytes} MB"
        rows.append((catalog.built_in_source(name), f"{entry.title}. {entry.summary}", state))
    for name, (contents, state) in _MODEL_ROWS.items():
        rows.append((catalog.built_in_source(name), contents, state))
    for name, own_entry in catalog.read_catalog().items():
        rows.append((name, own_entry.title, "your catalog"))
    print_table("Data sets", ["Name", "Contents", "State"], rows, text_columns=3)
    if hint := namesake_hint(catalog.built_in_names()):
        print(hint)


def fetch(
    names: Sequence[str],
    bbox: Sequence[float] | None,
    start: str | None,
    end: str | None,
    catalog_name: str | None,
    folder: Path | None,
) -> None:
    """Download the named examples, or order a box and some days from ERA5 or from the one named service."""
    names = [name.removeprefix(BUILT_IN_PREFIX) for name in names]
    _check_known(names)
    if ERA5 in names:
        if len(names) > 1 or catalog_name or folder:
            raise InputError(f"Name {ERA5} alone, without --name or --into. It goes into the cache, and opens by date.")
        fetch_era5(Options(bbox=bbox, start=start, end=end))
        return

    names_a_service = any(name in SERVICES for name in names)
    has_service_options = any((bbox, start, end, catalog_name, folder))
    if not names_a_service and not has_service_options:
        for name in names:
            _fetch_example(name)
        return

    if len(names) > 1 or not names_a_service or not (bbox and start and end):
        raise InputError(
            f"Name {' or '.join(SERVICES)} alone, with --bbox W S E N, --start and --end. "
            "An example is always downloaded whole, and takes no options."
        )
    saved_as = fetch_service(names[0], bbox, start, end, catalog_name, folder, spoken_transfer())
    print(f"{saved_as} is in {catalog.catalog_path()}. See it with: sebs serve {saved_as}")


def _check_known(names: Sequence[str]) -> None:
    """Raise an InputError unless there is a name, and each is that of an example or a service."""
    known = [*ENTRIES, ERA5, *SERVICES]
    remedy = f"Name one or more of {', '.join(known)}."
    if not names:
        raise InputError(remedy)
    for name in names:
        if name not in known:
            raise InputError(f"There is no example named {name}. {remedy}")


def _fetch_example(name: str) -> None:
    """Download an example's files unless they are at hand, and say where they are."""
    paths = catalog.fetch_examples(ENTRIES[name].files, spoken_transfer(), ENTRIES[name].title)
    folders = dict.fromkeys(str(path.parent) for path in paths)
    if folders:
        print(f"{name} is ready in {' and '.join(folders)}.")
    else:
        print(f"{name} needs no download.")


def inspect(names: Sequence[str], data: DataOptions) -> None:
    """Print what was read from the grid and from each tower, with the remarks on it and the data's credit."""
    sources = open_sources(names, data.for_opening(), spoken_transfer())
    for report in reports_on(sources, data.scheme):
        title = f"{report.name} ({report.format})" if report.format else report.name
        print(f"{title}: {report.extent}")
        variables = [f"{name} from {origin}" if origin else name for name, origin in report.read.items()]
        sections = {"Has, in SI units": variables} | report.remarks
        for heading, lines in sections.items():
            print(f"  {heading}:", *lines, sep="\n    ")
    print(*sources.attribute("credit"))
