"""The data sets that a server offers. Each is opened once, and visitors can name no other."""

import contextlib
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import cachetools

from dashboard.compute.inputs.era5_extract import Extract, checked_region, extract_for
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.selection import When
from data_catalog import catalog
from data_catalog.catalog import DEFAULT_DATASET, ENTRIES, ERA5, Size, Transfer
from data_catalog.grids import PLATEAU, Box
from data_catalog.opening import open_batches
from data_catalog.references import MODELS
from data_catalog.request import Batch, Options, batches
from sebs_core.errors import InputError
from sebs_core.schemes import DEFAULT_PRESET

OWN = "own"
"""The key of the sources on the command line."""
GLDAS = "gldas-2022"
LONG_GLDAS = "gldas-2012-2022"
TOWERS = "tibet-towers-2007"
_ANY_DAY_TITLE = "ERA5, any day"
_EXTRACTS_KEPT = 8
"""This many parts of ERA5 stay open. An older one is read from the disk again when it is next wanted."""
_SECONDS_BETWEEN_LOOKS = 0.2


class Wanted(NamedTuple):
    """The key of a data set and, if that is ERA5, the part of it that is wanted."""

    key: str
    extract: Extract | None = None

    def is_same_region_as(self, other: "Wanted") -> bool:
        """Say whether both are parts of ERA5 that differ at most in their days."""
        return self.extract is not None and other.extract is not None and self.extract.region == other.extract.region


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
        self.region = PLATEAU
        """The region of ERA5 that a visitor starts with."""
        self._options = options or Options()
        self._has_command_line = bool(sources)
        self._opened: dict[Wanted, LoadedData] = {}
        self._opened_extracts = cachetools.LRUCache[Wanted, LoadedData](_EXTRACTS_KEPT)
        self._being_opened: set[Wanted] = set()
        self._turns = threading.Condition()

        self.titles = self._catalog_titles()
        self._sources: dict[str, tuple[str, ...]] = {key: (self.source_for(key),) for key in self.titles}
        self.first = self._add_command_line(sources)
        """The key of the data set that a visitor sees first."""
        self._make_titles_distinct()

        self.joinable = [key for key in self.titles if not self.is_any_day(key) and not self._is_simulated(key)]
        """The data sets that a visitor can join to their own files. Real data is never joined with simulated."""
        self.listed = [*self.titles, f"{TOWERS},{GLDAS}"]
        """The data sets that the menu always lists."""
        for key in self._sources.keys() & {TOWERS, OWN}:
            self._offer_joined(key, GLDAS, "monthly GLDAS")
        for key in self.joinable:
            for model, title in self.models.items():
                self._offer_joined(key, model, title)

    def _catalog_titles(self) -> dict[str, str]:
        """Return the titles of the examples, with ERA5 after the first, and then those of the user's catalog."""
        own_entries = {}
        try:
            own_entries = catalog.read_catalog()
        except InputError as error:
            self.notice = f"{self.notice} {error}".strip()
        examples = {name: entry.title for name, entry in ENTRIES.items()}
        examples = {DEFAULT_DATASET: examples[DEFAULT_DATASET], ERA5: _ANY_DAY_TITLE} | examples
        self._examples = {name for name in (*examples, *MODELS) if name not in own_entries}
        titles = {name: title for name, title in examples.items() if name in self._examples}
        return titles | {name: entry.title for name, entry in own_entries.items()}

    def _add_command_line(self, sources: Sequence[str]) -> str:
        """Offer the command line's sources, unless they are just a data set of the catalog. Return their key."""
        options = self._options
        named = next((key for key, own in self._sources.items() if own == tuple(sources)), "")
        if self.is_any_day(named) and options.bbox and replace(options, bbox=None) == Options():
            self.region = checked_region(options.bbox)
            return ERA5
        if options == Options():
            if not sources:
                return DEFAULT_DATASET
            if named:
                return named

        self._sources[OWN] = tuple(sources or [DEFAULT_DATASET])
        titles = self.titles | self.models
        title = short_list([titles.get(source) or Path(source).name or source for source in self._sources[OWN]])
        if title in self.titles.values():
            title += ", with options"
        self.titles = {OWN: title} | self.titles
        return OWN

    def _make_titles_distinct(self) -> None:
        """Add the key to the titles of the host's data sets if any two are equal, as a menu goes by the title."""
        if len(set(self.titles.values())) < len(self.titles):
            self.titles |= {key: f"{title} ({key})" for key, title in self.titles.items() if not self.is_example(key)}

    def _offer_joined(self, key: str, name: str, title: str) -> None:
        self._sources[f"{key},{name}"] = (*self._sources[key], self.source_for(name))
        self.titles[f"{key},{name}"] = f"{self.titles[key]}, with {title}"

    def _is_simulated(self, key: str) -> bool:
        return key in ENTRIES and ENTRIES[key].simulate is not None

    @property
    def models(self) -> dict[str, str]:
        """The title of each model that can be brought at a tower, by its name."""
        return {name: title for name, title in MODELS.items() if name in self._examples}

    def source_for(self, name: str) -> str:
        """Return the source that opens what a name stands for in a link, even if a folder has the same name."""
        return catalog.built_in_source(name) if name in self._examples else name

    def with_model(self, key: str, model: str) -> str:
        """Return the key of a data set's towers beside a model, in place of any that they are beside now."""
        return f"{key.partition(',')[0]},{model}"

    def is_example(self, key: str) -> bool:
        """Say whether a data set is built in, and holds nothing of the user's."""
        return set(key.split(",")) <= self._examples

    def is_any_day(self, key: str) -> bool:
        """Say whether a data set is ERA5, of which the choices pick a part."""
        return key == ERA5 and ERA5 in self._examples

    def is_named_by_the_host(self, wanted: Wanted) -> bool:
        """Say whether the command line names exactly these data, so that the host has asked for their download."""
        return self._has_command_line and wanted == Wanted(self.first)

    def needs_a_model(self, key: str) -> bool:
        """Say whether a data set draws on ERA5 or GLDAS, whose size no menu can tell."""
        return any(name in self.models for name in key.split(","))

    def wanted(self, key: str, region: Box, when: When) -> Wanted:
        """Return the data that show a data set at a time. The region and the time matter only to ERA5."""
        return Wanted(key, extract_for(region, when) if self.is_any_day(key) else None)

    def size_lacking(self, key: str) -> Size:
        """Return the size of those files of a data set's examples that are not on this machine."""
        entries = [ENTRIES[name] for name in key.split(",") if name in ENTRIES and name in self._examples]
        return sum(map(catalog.size_lacking, entries), Size())

    def batches(self, key: str, extract: Extract | None = None) -> list[Batch]:
        """Return a data set's sources, in groups that share their options."""
        return batches(*self.origin(key, extract))

    def origin(self, key: str, extract: Extract | None = None) -> tuple[tuple[str, ...], Options]:
        """Return the sources and the options with which `open_dataset` would open a data set."""
        if extract is not None:
            return self._sources[key], extract.options
        is_own = key.partition(",")[0] == OWN
        options = self._options if is_own else Options()
        return self._sources[key], options

    def open(self, key: str, extract: Extract | None = None, transfer: Transfer | None = None) -> LoadedData:
        """Open a data set once for all visitors. A failure is not kept, so asking again tries again."""
        wanted = Wanted(key, extract)
        transfer = transfer or Transfer()
        opened = self._opened if extract is None else self._opened_extracts
        with self._turn_to_open(wanted, transfer):
            with self._turns:
                loaded = opened.get(wanted)
            if loaded is None:
                title = self.titles[key] if extract is None else f"ERA5, {extract.days_title}"
                loaded = LoadedData.preloaded(open_batches(self.batches(key, extract), {}, transfer), title)
            with self._turns:
                opened[wanted] = loaded
        return loaded

    def open_first(self, transfer: Transfer | None = None) -> None:
        """Open the data set that visitors see first, unless it is ERA5, of which they choose the day."""
        if not self.is_any_day(self.first):
            self.open(self.first, transfer=transfer)

    @contextlib.contextmanager
    def _turn_to_open(self, wanted: Wanted, transfer: Transfer) -> Iterator[None]:
        """Wait while someone else opens the same data. That may be a long download, so the wait can be cancelled."""
        with self._turns:
            while wanted in self._being_opened:
                transfer.stop_if_cancelled()
                self._turns.wait(_SECONDS_BETWEEN_LOOKS)
            self._being_opened.add(wanted)
        try:
            yield
        finally:
            with self._turns:
                self._being_opened.remove(wanted)
                self._turns.notify_all()


def short_list(names: Sequence[str]) -> str:
    """List the first two names, and say how many more there are."""
    first_two = ", ".join(names[:2])
    return f"{first_two} and {len(names) - 2} more" if len(names) > 2 else first_two
