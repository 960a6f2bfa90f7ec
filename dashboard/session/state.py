"""One visitor's choices, and the opening of the data set that they name. Controls write them and views read them."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import param

from dashboard.compute import analyses
from dashboard.compute.choices import Choices, field
from dashboard.compute.constrain import default_choices, fit_to_data, starting_choices
from dashboard.compute.inputs.loaded_data import LoadedData, Place, clock_of
from dashboard.compute.inputs.registry import OWN, Registry
from dashboard.compute.inputs.selection import When
from dashboard.compute.places.cell_trace import PLACE
from dashboard.session.computation import Computation
from dashboard.session.user_data import UPLOADED, UserData
from data_catalog.catalog import DEFAULT_DATASET
from data_catalog.checks import Finding, UnsettledError
from data_catalog.inspection import warnings_of
from data_catalog.request import Options
from data_catalog.tower_steps import UnplacedError
from sebs_core.errors import InputError
from sebs_core.perturbation import RMSE


class State(Choices):
    """A visitor's choices, together with the data set that they name and what the page says about it.

    A data set opens in the background. Until it is open the earlier one stays on the page, and if it cannot be opened a
    notice says why.
    """

    status: str = field("")
    """What the visitor is waiting for, if anything."""
    notice: str = field("")
    """A message that needs the visitor's attention, if there is one."""
    user_data_changes: int = field(0)
    """Counts the changes to the visitor's own files, so that views can follow them."""
    results_shown: int = field(0)
    """Counts the results that have reached the page."""

    unsettled: Finding | None = field(None)
    """The doubt that kept a data set from opening, until the visitor settles it or opens another."""

    def __init__(self, registry: Registry) -> None:
        super().__init__(**default_choices(registry), notice=registry.notice)
        self.registry = registry
        self.user_data = UserData(registry)
        self.opening = Computation(self._open)
        self.opening.param.watch(self._finish_opening, ["result", "problem"])
        self._pending_choices: dict[str, Any] = {}
        """Choices that apply once their data set is open."""
        self._named_choices: set[str] = set()
        """The choices that a link or a lesson asked for by name. They are kept if the data set can meet them."""
        self._open_key = ""
        """The key of the data set that is open."""
        self._unsettled_key = ""
        """The key of the data set that `unsettled` is about."""
        self._must_reopen = False
        """Whether the open data set is the visitor's own, and has changed since it was opened."""

    def start(self) -> None:
        """Open the chosen data set, and from now on any other that is chosen."""
        self.param.watch(lambda _: self._load(), "dataset")
        self._load()

    def stop(self) -> None:
        """Stop opening any data set, and remove the visitor's files."""
        self.opening.forget()
        self.user_data.clear()

    @property
    def titles(self) -> dict[str, str]:
        """The title of each data set that this visitor can open, by its key."""
        titles = dict(self.registry.titles)
        if not self.user_data.empty:
            titles[UPLOADED] = self.user_data.title
        return titles

    @property
    def origin(self) -> tuple[tuple[str, ...], Options]:
        """What `open_dataset` would be given to open the data set that is shown."""
        if self.dataset == UPLOADED:
            return self.user_data.origin()
        return self.registry.origin(self.dataset)

    def apply(self, named: Mapping[str, Any]) -> None:
        """Take these choices, and the defaults for all others."""
        self._pending_choices = default_choices(self.registry) | dict(named)
        self._named_choices = set(named)
        if self.loaded is None:
            self.param.update(self._pending_choices)
        elif self._pending_choices["dataset"] == self._open_key:
            self._show_data(self.loaded, [])
        else:
            self.dataset = self._pending_choices["dataset"]

    def open_user_data(self) -> None:
        """Show the visitor's own data as it now stands. If they have removed it all, show the default data set."""
        self._named_choices = {"view"}
        self._must_reopen = self._open_key == UPLOADED
        if self._must_reopen and self.user_data.empty:
            self._open_key = ""

        if not self.user_data.empty:
            wanted = UPLOADED
        elif self.dataset == UPLOADED:
            wanted = DEFAULT_DATASET
        else:
            wanted = self.dataset
        is_already_chosen = wanted == self.dataset
        self.param.update(dataset=wanted, notice="", user_data_changes=self.user_data_changes + 1)
        if is_already_chosen:  # Setting an unchanged key does not start the loading.
            self._load()

    @property
    def findings(self) -> list[Finding]:
        """What the plausibility gate doubts: in the data set that it stopped, or else in the one that is open."""
        if self.unsettled is not None:
            return [self.unsettled]
        return [] if self.loaded is None else list(self.loaded.sources.findings)

    def settle(self, finding: Finding, reading: str) -> None:
        """Open the data again under a reading. The host's data opens as this visitor's own, so others keep theirs."""
        key = self._unsettled_key if finding is self.unsettled else self._open_key
        if key != UPLOADED:
            self.user_data.joined = key.split(",")
        self.user_data.readings[f"read.{finding.doubt.subject}"] = reading
        self.open_user_data()

    def move(self, by: int) -> None:
        """Step forward through time by some periods, or back if `by` is negative."""
        loaded = self.loaded
        if loaded is None:
            return
        now = When("hour", self.date, self.hour, clock=self.clock) if self.at_one_step else self.when
        then = now.stepped_by(by, loaded.times, loaded.step, clock_of(loaded.main, self.clock))
        period = self.period if self.at_one_step else then.period
        self.param.update(period=period, date=then.date, hour=then.hour)

    @property
    def at_one_step(self) -> bool:
        """Whether the view shows one step, whatever the period."""
        return self.view in ("cell", "uncertainty")

    def look_inside(self, place: Place, time: pd.Timestamp | None = None) -> None:
        """Open the Inside one cell view at a place and, if one is given, at the step nearest a time in UTC."""
        values: dict[str, Any] = {"view": "cell", "case": PLACE, "edits": (), "place": place}
        if time is not None and self.loaded is not None:
            times = self.loaded.step_source(place, self.inputs).indexes["time"]
            nearest = times[times.get_indexer([time], method="nearest")[0]]
            local = (nearest + clock_of(self.loaded.main, self.clock).offset).floor("min")
            values |= {"date": local.date(), "hour": local.hour, "minute": local.minute}
        self.param.update(values)

    def toggle_pin(self) -> None:
        """Keep the present scenario to compare others with, or let go of the one that is kept."""
        if self.pinned is None:
            self.pinned = replace(self.scenario, own_errors=())
        else:
            layer = "sebs" if self.layer == "change" else self.layer
            self.param.update(pinned=None, layer=layer)

    def reset_sliders(self) -> None:
        """Set the error of every input back to zero."""
        self.param.update(dict.fromkeys(RMSE, 0.0))

    def _load(self) -> None:
        """Start to open the chosen data set, unless it is open already."""
        self.opening.forget()
        must_reopen = self._must_reopen
        self._must_reopen = False
        if self._pending_choices.get("dataset", self.dataset) != self.dataset:  # They were meant for other data.
            self._drop_pending_choices()
        if self.dataset == self._open_key and not must_reopen:
            self.status = ""
            return

        title = self.titles[self.dataset]
        megabytes = self.registry.needs_download(self.dataset)
        self.status = f"Downloading {title} (about {megabytes} MB)…" if megabytes else f"Opening {title}…"
        self.opening.ask(self.dataset)

    def _drop_pending_choices(self) -> None:
        self._pending_choices = {}
        self._named_choices = set()

    def _open(self, key: str) -> LoadedData:
        """Open a data set. This runs in a thread, so it changes nothing on the page."""
        loaded = self.user_data.open() if key == UPLOADED else self.registry.open(key)
        starting_choices(loaded, self.clock)  # This is cached, and may have to read the grid.
        if not self._open_key:
            self._prepare_first_map(loaded)
        return loaded

    def _prepare_first_map(self, loaded: LoadedData) -> None:
        """Fill the caches that the map needs. The browser is still building the page, so the time is free."""
        choices = Choices(**self.values)
        fit_to_data(choices, loaded, self._named_choices)
        if choices.view == "map":
            with contextlib.suppress(InputError):
                next(analyses.FLUX_MAP.compute(analyses.FLUX_MAP.request(choices)))

    def _finish_opening(self, *_: param.parameterized.Event) -> None:
        if self.opening.problem is not None:
            self._on_failed(self.opening.problem)
        else:
            self._on_opened(self.opening.result)

    def _on_opened(self, loaded: LoadedData) -> None:
        """Show a data set that has just opened, with the first of its warnings."""
        is_first_data_set = not self._open_key
        notes = [self.notice] if is_first_data_set else []
        notes += _first_warning(loaded)
        if not is_first_data_set:  # The first may be the one that stands in for a data set that was stopped.
            self.unsettled = None
        if self.loaded is None:  # The pending choices were taken at once, and the visitor may have changed them since.
            self._pending_choices = {}
        self._open_key = self.dataset
        self._show_data(loaded, notes)

    def _show_data(self, loaded: LoadedData, notes: list[str]) -> None:
        """Fit a copy of the choices to the data, and then take it all at once, so that no view sees a mixture."""
        fitted = Choices(**(self.values | self._pending_choices))
        unmet = fit_to_data(fitted, loaded, self._named_choices)
        self._drop_pending_choices()
        notice = " ".join([*notes, *unmet]).strip()
        self.param.update(fitted.values, loaded=loaded, status="", notice=notice)

    def _on_failed(self, error: InputError) -> None:
        """Say why a data set cannot be opened, and carry on with what was open, or else with the simulated Plateau."""
        notice = f"{self.titles.get(self.dataset, 'Your data')} cannot be opened. {error}"
        if self.dataset == OWN and self.user_data.empty:
            self.user_data.joined = [OWN]
        if self.dataset == UPLOADED and isinstance(error, UnplacedError):
            wanted = ", ".join(error.lacking).replace("_", " ").replace("utc", "UTC")
            notice = f"Your table was read, and still needs: {wanted}. Fill in the Data tab's form and press Apply."
        elif isinstance(error, UnsettledError):
            self._unsettled_key = self.dataset
            self.unsettled = error.finding
            notice = (
                f"{error.finding.source}: {error.finding.doubt.observation}. Choose how to read it in the Data tab."
            )
        elif self.dataset in (OWN, UPLOADED):
            notice += " A table's columns and site facts can be given in the Data tab."
        self._pending_choices = {}
        self._named_choices &= {"view"}
        self.param.update(status="", notice=notice, dataset=self._open_key or DEFAULT_DATASET)


def _first_warning(loaded: LoadedData) -> list[str]:
    """Return the sentences that tell of a data set's warnings. A doubt comes first, and points to its control."""
    warnings = warnings_of(loaded.sources)
    open_doubts = [finding for finding in loaded.sources.findings if not finding.is_users_choice]
    sentences = warnings[:1]
    if open_doubts:
        sentences = [f"{open_doubts[0].summary} You can accept or change that in the Data tab."]
    if len(warnings) > 1:
        sentences.append(f"The Data tab has {len(warnings) - 1} more.")
    return sentences
