"""The data sets that a server offers. Each is opened once, and visitors can name no other."""

import threading
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path

from dashboard.compute.inputs.loaded_data import LoadedData
from data_catalog import catalog
from data_catalog.catalog import DEFAULT_DATASET, ENTRIES, Transfer
from data_catalog.opening import open_batches
from data_catalog.request import Batch, Options, batches
from sebs_core.errors import InputError
from sebs_core.schemes import DEFAULT_PRESET

OWN = "own"
"""The key of the sources on the command line."""
GLDAS = "gldas-2022"
TOWERS = "tibet-towers-2007"


class Registry:
    """The data sets that visitors can choose from, each under a key that a link can name."""

    def __init__(
        self,
        sources: Sequence[str] = (),
        options: Options | None = None,
        scheme: str = DEFAULT_PRESET,
        notice: str = "",
    ) -> None:
        """Offer the catalog, and the `sources` with their `options`.

        Every visitor starts with the `scheme`, and sees the `notice`.
        """
        self.notice = notice
        self.scheme = scheme
        self._options = options or Options()
        self._opened: dict[str, Future[LoadedData]] = {}
        self._lock = threading.Lock()

        try:
            entries = ENTRIES | catalog.read_catalog()
        except InputError as error:
            entries = dict(ENTRIES)
            self.notice = f"{notice} {error}".strip()
        self._sources: dict[str, tuple[str, ...]] = {name: (name,) for name in entries}
        self.titles = {name: entry.title for name, entry in entries.items()}
        self.first = self._add_command_line(sources)
        """The key of the data set that a visitor sees first."""
        self._make_titles_distinct()

        self.joinable = [key for key in self.titles if key not in ENTRIES or not ENTRIES[key].simulate]
        """The data sets that a visitor can join to their own files. Real data is never joined with simulated."""
        self.listed = [*self.titles, f"{TOWERS},{GLDAS}"]
        """The data sets that the menu always lists."""
        for key in self._sources.keys() & {TOWERS, OWN}:
            self._sources[f"{key},{GLDAS}"] = (*self._sources[key], GLDAS)
            self.titles[f"{key},{GLDAS}"] = f"{self.titles[key]}, with GLDAS"

    def _add_command_line(self, sources: Sequence[str]) -> str:
        """Offer the command line's sources, unless they are just a data set of the catalog. Return their key."""
        if self._options == Options():
            if not sources:
                return DEFAULT_DATASET
            if len(sources) == 1 and sources[0] in self._sources:
                return sources[0]

        self._sources[OWN] = tuple(sources or [DEFAULT_DATASET])
        names = [self.titles.get(source) or Path(source).name or source for source in self._sources[OWN]]
        title = short_list(names)
        if title in self.titles.values():
            title += ", with options"
        self.titles = {OWN: title} | self.titles
        return OWN

    def _make_titles_distinct(self) -> None:
        """Add the key to the titles of the host's data sets if any two are equal, as a menu goes by the title."""
        if len(set(self.titles.values())) < len(self.titles):
            self.titles |= {key: f"{title} ({key})" for key, title in self.titles.items() if key not in ENTRIES}

    def needs_download(self, key: str) -> int:
        """Return the megabytes that opening a data set would download, which is zero if its files are at hand."""
        entries = [ENTRIES[name] for name in self._sources.get(key, ()) if name in ENTRIES]
        return sum(entry.megabytes for entry in entries if not catalog.are_on_disk(entry.files))

    def batches(self, key: str) -> list[Batch]:
        """Return a data set's sources, in groups that share their options."""
        return batches(*self.origin(key))

    def origin(self, key: str) -> tuple[tuple[str, ...], Options]:
        """Return the sources and the options with which `open_dataset` would open a data set."""
        is_own = key.partition(",")[0] == OWN
        options = self._options if is_own else Options()
        return self._sources[key], options

    def open(self, key: str, transfer: Transfer | None = None) -> LoadedData:
        """Open a data set once for all visitors. A failure is not kept, so asking again tries again."""
        with self._lock:
            is_first_to_ask = key not in self._opened
            future = self._opened.setdefault(key, Future())
        if is_first_to_ask:
            try:
                sources = open_batches(self.batches(key), {}, transfer)
                future.set_result(LoadedData.preloaded(sources, self.titles[key]))
            except Exception as error:
                del self._opened[key]
                future.set_exception(error)
        return future.result()


def short_list(names: Sequence[str]) -> str:
    """List the first two names, and say how many more there are."""
    first_two = ", ".join(names[:2])
    return f"{first_two} and {len(names) - 2} more" if len(names) > 2 else first_two
