"""What stands in for the tabs while the chosen data are not on this machine: their size, a button, and the progress."""

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.compute.choices import field
from dashboard.figures.parts.markup import Markup, caption, join_markup, notice, tag
from dashboard.page.credential_forms import KeyForm, LoginForm
from dashboard.page.region_chooser import RegionChooser
from dashboard.session.open_data import Download
from dashboard.session.state import State
from dashboard.widgets import controls
from dashboard.widgets.controls import WIDE
from dashboard.widgets.text import Text
from data_catalog.catalog import LoginNeededError, Transfer

_MILLISECONDS_BETWEEN_UPDATES = 300


class DownloadPanel(pn.viewable.Viewer):
    """Says what a download takes, starts it, follows it and cancels it. For ERA5 it also chooses the region."""

    state: State = field()

    def __init__(self, state: State) -> None:
        self._ticker: pn.io.PeriodicCallback | None = None
        self._regions: RegionChooser | None = None
        self._layout = pn.Column(margin=(10, 12), visible=False, **WIDE)
        super().__init__(state=state)

    def __panel__(self) -> pn.Column:
        """Return the panel, which is out of sight while no download is waited for."""
        return self._layout

    def close(self) -> None:
        """Stop following the download, and let go of the map."""
        self._stop_ticking()
        if self._regions is not None:
            self._regions.close()

    def _build(self) -> None:
        state = self.state
        self._words = Text(live=True)
        self._progress = Text()
        self._start = controls.button("Download", self._start_download, variant="contained")
        self._cancel = controls.button("Cancel", state.cancel_download)
        self._look_again = controls.button("Look again", state.look_again)
        self._back = controls.button("Go back", state.leave_download, variant="text")
        self._key_form = KeyForm(state.permission, self._show)
        self._login_form = LoginForm()
        buttons = controls.bar(self._start, self._cancel, self._look_again, self._back)
        self._layout.objects = [
            pmui.Column(self._words, self._progress, self._key_form, self._login_form, buttons, **WIDE)
        ]

    @param.depends("state.download", watch=True, on_init=True)
    def _show(self) -> None:
        download = self.state.download
        self._layout.visible = download is not None
        if download is None or download.transfer is None:
            self._stop_ticking()
        if download is None:
            return
        if not self._layout.objects:  # Most visitors download nothing, so the panel is built when it is needed.
            self._build()
        self._words.write(self._describe(download))
        self._show_controls(download)
        self._show_progress()
        self._show_regions()
        if download.transfer is not None and self._ticker is None and pn.state.curdoc is not None:
            self._ticker = pn.state.add_periodic_callback(self._show_progress, _MILLISECONDS_BETWEEN_UPDATES)

    def _describe(self, download: Download) -> Markup:
        state = self.state
        extract = state.wanted.extract
        title = download.subject or state.titles[state.dataset]
        if extract is not None:
            title = f"ERA5 for {extract.days_title}"
        sentences = []
        if download.size:
            sentences.append(
                f"This needs a download of about {download.size}. It is kept, and then opens with no network."
            )
        if extract is not None:
            sentences.append("For another day, pick a date in the sidebar.")
        problem = "" if download.problem is None else str(download.problem)
        return join_markup(tag("div", title, class_="title"), tag("div", " ".join(sentences)), notice(problem))

    def _show_controls(self, download: Download) -> None:
        state = self.state
        is_running = download.transfer is not None
        can_start = bool(download.size) and not is_running
        may_download = state.permission.granted
        self._start.param.update(visible=can_start and may_download, label=f"Download {download.size}")
        self._cancel.visible = is_running
        self._look_again.visible = can_start and not may_download
        self._key_form.offer(can_start and not may_download)
        self._login_form.offer(may_download and isinstance(download.problem, LoginNeededError))

    def _show_progress(self) -> None:
        download = self.state.download
        self._progress.write(Markup() if download is None or download.transfer is None else _bar(download.transfer))

    def _show_regions(self) -> None:
        is_era5 = self.state.wanted.extract is not None
        if is_era5 and self._regions is None:
            self._regions = RegionChooser(self.state)
            self._layout.append(self._regions)
        if self._regions is not None:
            self._regions.offer(is_era5)

    def _start_download(self) -> None:
        self.state.start_download(self._login_form.take_login())
        self._show()  # The permission may turn out to be lacking.

    def _stop_ticking(self) -> None:
        if self._ticker is not None:
            self._ticker.stop()
            self._ticker = None


def _bar(transfer: Transfer) -> Markup:
    share = transfer.share_done
    for_screen_readers = {"role": "progressbar", "aria-label": "Download", "aria-valuenow": round(100 * share)}
    bar = tag("div", tag("div", class_="progress", style=f"width:{share:.1%}"), class_="track", **for_screen_readers)
    words = "Reading the files…" if share >= 1 else f"Downloading: {share:.0%}"
    return join_markup(bar, caption(words))
