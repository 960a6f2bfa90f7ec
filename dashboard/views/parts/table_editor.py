"""The form in which a visitor gives the site facts and the columns of one of their tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.compute.choices import field
from dashboard.compute.inputs.loaded_data import LoadedData
from dashboard.figures.parts.markup import message
from dashboard.session.computation import Computation
from dashboard.session.state import State
from dashboard.session.user_data import UPLOADED, Site
from dashboard.views.parts import site_form
from dashboard.widgets import controls
from dashboard.widgets.controls import WIDE
from dashboard.widgets.form import Form, Groups
from dashboard.widgets.saver import Saver
from dashboard.widgets.text import Text
from data_catalog.conventions import checked_site
from sebs_core.errors import InputError

_COORDINATE_OF_FACT = {"name": "station", "latitude": "lat", "longitude": "lon", "utc_offset": "utc_offset"}


@dataclass(frozen=True)
class _Request:
    user_data_changes: int
    table: str
    loaded: LoadedData | None
    """The visitor's own data set, if it is open."""


@dataclass(frozen=True, eq=False)
class _Table:
    all_names: list[str]
    path: Path
    site: Site
    fields: Groups


class TableEditor(pn.viewable.Viewer):
    """The form for one table, and a menu of the tables if there are several."""

    reading: Computation = field()
    """Reads the head of the chosen table."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._chosen = ""
        self._menu = controls.changing_select("Table", self._choose, margin=(10, 6), visible=False, **WIDE)
        self._form = Form({"Apply": self._apply, "Save as a site file": self._save}, margin=6, visible=False, **WIDE)
        self._problem = Text()
        self._saver = Saver()
        super().__init__(reading=Computation(self._read))

    def __panel__(self) -> pn.Column:
        """Return the menu and the form, which are out of sight while the visitor has no table."""
        return pn.Column(pmui.Row(self._menu.control, **WIDE), self._problem, self._form, self._saver, **WIDE)

    def follow(self) -> None:
        """Catch up with the visitor's files."""
        state = self._state
        loaded = state.loaded if state.dataset == UPLOADED else None
        self.reading.ask(_Request(state.user_data_changes, self._chosen, loaded))

    def _choose(self, table: str) -> None:
        self._chosen = table
        self.follow()

    def _read(self, request: _Request) -> _Table | None:
        tables = self._state.user_data.tables()
        if not tables:
            return None
        path = next((path for path in tables if path.name == request.table), next(iter(tables)))
        fields = site_form.fields_of(path, tables[path], _known_facts(request.loaded, path))
        return _Table([each.name for each in tables], path, tables[path], fields)

    @param.depends("reading.result", "reading.problem", watch=True)
    def _show(self) -> None:
        """Fill the form from the table that was read, or say why it could not be read."""
        table = self.reading.result
        problem = self.reading.problem
        self._problem.write("" if problem is None else message(str(problem)))
        self._form.visible = table is not None
        if problem is None:  # The menu stays after a problem, as the way to another table.
            self._menu.control.visible = table is not None and len(table.all_names) > 1
        if table is not None:
            self._menu.offer({name: name for name in table.all_names}, table.path.name)
            self._form.fill(table.fields)

    def _apply(self, changes: dict[str, str]) -> Site | None:
        """Open the data with the form's changes. Return the site file, or None if it cannot be used."""
        table = self.reading.result
        if table is None or not table.path.exists():
            return None
        try:
            site = site_form.site_with_changes(table.path, table.site, changes)
            checked_site(site, "The form")
        except InputError as error:
            self._state.notice = str(error)
            return None
        self._state.user_data.sites[table.path.name] = site
        self._state.open_user_data()
        return site

    def _save(self, changes: dict[str, str]) -> None:
        import tomlkit

        table = self.reading.result
        site = self._apply(changes)
        if site is not None:
            self._saver.offer(f"{table.path.stem}.toml", tomlkit.dumps(site).encode())


def _known_facts(loaded: LoadedData | None, path: Path) -> dict[str, Any]:
    """Return the facts of the tower that was read from a table, if it could be read."""
    if loaded is None:
        return {}
    for tower in loaded.towers.values():
        if path.name in tower.attrs.get("source", ""):
            return {fact: tower[name].item() for fact, name in _COORDINATE_OF_FACT.items()}
    return {}
