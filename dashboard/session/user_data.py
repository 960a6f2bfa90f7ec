"""One visitor's own data set: their uploads, the host's data that they join to them, and their site files."""

import tomllib
from pathlib import Path
from typing import Any

from dashboard.compute.inputs import cache
from dashboard.compute.inputs.era5_extract import Extract
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.compute.inputs.registry import Registry, Wanted, short_list
from data_catalog import readers
from data_catalog.catalog import Transfer, Uploads
from data_catalog.conventions import checked_site
from data_catalog.files import read_text
from data_catalog.opening import open_batches
from data_catalog.request import Batch, Options, paths_of
from sebs_core.errors import InputError

UPLOADED = "uploaded"
"""The key of the visitor's own data among the data sets."""

Site = dict[str, Any]
"""The contents of a site file, as TOML reads them."""


class UserData:
    """The files that one visitor has uploaded, and what they have said about them in the Data tab."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self.uploads = Uploads()
        self.joined: list[str] = []
        """The keys of the host's data sets that the visitor has joined to their files."""
        self.model = ""
        """The name of a model that is brought at each tower, or of ERA5 if `_extract` says which part of it."""
        self._extract: Extract | None = None
        self._last_joins: tuple[list[str], str] = [], ""
        """What was joined when the data last opened."""
        self.sites: dict[str, Site] = {}
        """The site files that the visitor has changed, by the name of their table."""
        self.readings: dict[str, str] = {}
        """The visitor's answers to the plausibility gate, as settings such as `read.air_pressure`."""
        self._loaded: LoadedData | None = None

    @property
    def empty(self) -> bool:
        """Whether the visitor has neither uploaded nor joined anything."""
        return not self.uploads.paths and not self.joined and self._extract is None

    @property
    def title(self) -> str:
        """The name of the visitor's data set in the menu."""
        names = [path.name for path in self._data_files] + [self._registry.titles[key] for key in self.joined]
        if self.model:
            names.append(self._registry.models[self.model])
        return f"Yours: {short_list(names)}"

    def take_over(self, data: Wanted) -> None:
        """Make the host's data this visitor's own, so that they can read them in another way."""
        keys = data.key.split(",")
        self.joined = [key for key in keys if key in self._registry.joinable]
        self.model = next((key for key in keys if key not in self.joined), "")
        self._extract = data.extract

    def drop_model(self) -> None:
        """Stop bringing a model at the towers, as other data may now hold a grid or other towers."""
        if self._extract is None:
            self.model = ""

    def undo_joins(self) -> None:
        """Drop whatever has been joined since the data last opened."""
        joined, self.model = self._last_joins
        self.joined = list(joined)

    @property
    def _data_files(self) -> list[Path]:
        return [path for path in self.uploads.paths if path.suffix.lower() != ".toml"]

    def _batches(self) -> list[Batch]:
        """Return the uploads as the first batch, and then the batches of the joined data sets."""
        site_files = [path for path in self.uploads.paths if path not in self._data_files]
        site_file = None
        if site_files and sum(map(readers.is_table, self._data_files)) == 1:
            site_file = site_files[-1]  # A lone table takes the newest site file, whatever its name.

        batches = [Batch([str(path) for path in self._data_files], Options(site=site_file))]
        for key in self.joined:
            if key in self._registry.joinable:
                batches += self._registry.batches(key)
        if self.model:
            batches.append(self._model_batch())
        answers = Options(settings=self.readings)
        return [Batch(batch.names, answers.over(vars(batch.options))) for batch in batches]

    def _model_batch(self) -> Batch:
        options = Options() if self._extract is None else self._extract.options
        return Batch([self._registry.source_for(self.model)], options)

    def origin(self) -> tuple[tuple[str, ...], Options]:
        """Return what `open_dataset` would be given, in the folder that the uploads came from."""
        uploaded, *joined = self._batches()
        site_file = uploaded.options.site
        options = Options(site=Path(site_file).name if site_file else None, settings=dict(self.readings) or None)
        names = [path.name for path in self._data_files]
        for batch in joined:
            names += batch.names
            options = options.over(vars(batch.options))
        return tuple(names), options

    def tables(self) -> dict[Path, Site]:
        """Return each table that a column map applies to, with its site file."""
        found = {}
        for names, options in self._batches():
            for path, beside in readers.unpack_archives(paths_of(names, Transfer(limit=0))).items():
                if readers.is_table(path):
                    found[path] = self.sites.get(path.name) or _read_site_file(Path(options.site or beside))
        return found

    def open(self, transfer: Transfer) -> LoadedData:
        """Open the uploads and the joined data sets as one, with the changes that were made in the form."""
        if not self._data_files and not self.joined and self._extract is None:
            raise InputError("There is no data yet, only a site file. Upload its table too.")
        edits = {name: checked_site(site, "The form") for name, site in self.sites.items()}
        loaded = LoadedData.preloaded(open_batches(self._batches(), edits, transfer), self.title)
        self._forget()
        self._loaded = loaded
        self._last_joins = list(self.joined), self.model
        return loaded

    def clear(self) -> None:
        """Remove the uploads, and forget all that was joined, changed or computed."""
        self._forget()
        self.joined = []
        self.model = ""
        self._extract = None
        self._last_joins = [], ""
        self.sites = {}
        self.readings = {}
        self.uploads.clear()

    def _forget(self) -> None:
        if self._loaded is not None:
            cache.forget(self._loaded)
        self._loaded = None


def _read_site_file(path: Path) -> Site:
    """Return a site file's contents, or nothing if it is absent or broken. Opening the data then says why."""
    try:
        site = {key.strip().lower(): value for key, value in tomllib.loads(read_text(path)).items()}
        checked_site(site, path.name)
    except (InputError, tomllib.TOMLDecodeError):
        return {}
    return site
