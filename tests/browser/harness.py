"""A server in a process of its own, and a visitor in Chromium who notes every error and outside request."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
CHROMIUM = os.environ.get("SEBS_CHROMIUM") or next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
PATIENCE = 1000 * int(os.environ.get("SEBS_PATIENCE", 90))
"""Milliseconds to wait for anything on a page."""
_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_PANEL = (sys.executable, "-m", "panel", "serve")

# The layers with that label and column whose plot is on the screen.
_SHOWN = """(name, column) => [...Bokeh.index.all_views()]
    .filter(view => view.model.data_source?.name == name && column in view.model.data_source.data)
    .filter(view => view.plot_view.el.offsetWidth > 0)"""
_SETTLED = """name => {
    function* all(root) {
        for (const each of root.querySelectorAll("*")) { yield each; if (each.shadowRoot) yield* all(each.shadowRoot) }
    }
    const page = [...all(document)], shown = element => element.checkVisibility()
    const view = page.find(each => each.matches(".sebs-view") && shown(each))
    const tab = page.find(each => each.matches(".MuiTab-root.Mui-selected"))
    if (!view || !tab?.textContent.includes(name)) return
    if (!view.matches(`.tab-${[...tab.parentNode.children].indexOf(tab)}`)) return
    const boxes = [...all(view.shadowRoot)].filter(each => each.matches("[data-words]") && shown(each))
    const words = boxes.map(box => box.textContent).join(" ")
    return boxes.some(box => box.querySelector(".title, .message")) && !words.includes("Solving…") && words
}"""


class Server:
    def __init__(self, process, port, log):
        self.process, self.url, self._log = process, f"http://localhost:{port}", log

    def log(self):
        self._text = self._log.read_text() if self._log.exists() else self._text
        return self._text

    def workers(self):
        """The processes that answer: those that `--num-procs` has forked, or else the only one."""
        first = psutil.Process(self.process.pid)
        return [child for child in first.children() if child.cmdline() == first.cmdline()] or [first]


def kill_with_its_forks(process):
    """The process leads a group of its own."""
    if hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError, PermissionError):  # macOS refuses a group that has ended.
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


@contextlib.contextmanager
def serving(*arguments, command=(*_PANEL, "app.py"), cwd=ROOT, **environment):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        words = [*map(str, command), "--address", "localhost", "--port", str(port), *map(str, arguments)]
        environment = os.environ | environment
        process = subprocess.Popen(words, cwd=cwd, env=environment, stdout=log, stderr=log, start_new_session=True)
        server = Server(process, port, Path(log.name))
        try:
            for _ in range(3000):
                assert process.poll() is None, server.log()
                with contextlib.suppress(OSError), socket.create_connection(("localhost", port)):
                    break
                time.sleep(0.03)
            yield server
        finally:
            kill_with_its_forks(process)
            server.log()


@contextlib.contextmanager
def launched(kind):
    browser = kind.launch(executable_path=CHROMIUM, args=_FLAGS)
    yield browser
    browser.close()


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright, launched(playwright.chromium) as browser:
        yield browser


def _is_a_fault(message, server):
    """A page that is still fetching its fonts when a test stops the server is no fault of the app."""
    is_cut_off = "net::ERR_" in message.text and server.process.poll() is not None
    return message.type == "error" and not is_cut_off


class Visitor:
    def __init__(self, browser, server, query="", size=(1366, 768), path="/app", on_websocket=None):
        self.page = page = browser.new_page(viewport={"width": size[0], "height": size[1]}, reduced_motion="reduce")
        self.problems = []
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda message: _is_a_fault(message, server) and self.problems.append(message.text))
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        local = (server.url, "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(local) or self.problems.append(request.url))
        if on_websocket:
            page.route_web_socket(re.compile("/ws"), on_websocket)
        page.goto(f"{server.url}{path}?{query}", wait_until="commit")

    def see(self, text):
        found = self.page.get_by_text(text).filter(visible=True).first
        found.wait_for()
        return found

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def open_view(self, name):
        """For the first time. Gives its words once nothing is being solved: figures' titles, or why there are none."""
        self.tab(name)
        return self.settled(name)

    def settled(self, name=""):
        words = self.page.wait_for_function(_SETTLED, arg=name, polling=200).json_value()
        assert "could not be computed" not in words
        return words

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).click()
        self.page.locator(".MuiMenuItem-root", has_text=option).first.click()

    def pick_date(self, text):
        """Types a date such as 2008-07-15 into the sidebar."""
        box = self.page.get_by_role("textbox", name="Date")
        box.fill(text)
        box.press("Enter")

    def saved(self, action, folder):
        with self.page.expect_download() as download:
            action()
        download.value.save_as(path := Path(folder) / download.value.suggested_filename)
        return path

    def download(self, item, folder):
        self.press("Download")
        return self.saved(self.page.get_by_role("menuitem", name=item).click, folder)

    def upload(self, *paths):
        self.page.get_by_label("Upload files").set_input_files(paths)

    def slide(self, name, key):
        self.page.get_by_role("slider", name=name).press(key)

    def mean(self, source, column):
        """Of the finite values that the first such plot holds, once it is drawn."""
        script = f"""([name, column]) => {{
            const view = window.Bokeh?.index && ({_SHOWN})(name, column)[0]
            if (!view) return null
            const data = view.model.data_source.data[column]
            const values = [...(column == "image" ? data[0] ?? [] : data)].filter(Number.isFinite)
            return values.length > 1 && [values.reduce((a, b) => a + b) / values.length]
        }}"""
        return self.page.wait_for_function(script, arg=[source, column], polling=100).json_value()[0]

    def on_plot(self, source, column, expression):
        """Evaluates with `view` as the view of the source's glyphs, and `plot` as that of their figure."""
        self.mean(source, column)
        names = f"view = ({_SHOWN})('{source}', '{column}')[0], plot = view.plot_view"
        return self.page.evaluate(f"() => {{ const {names}; return {expression} }}")

    def on_map(self, expression):
        return self.on_plot("Map", "image", expression)

    def pixel(self, y, x, image="Map"):
        """Where on the screen a point of a plot is. On a map, that is a latitude and a longitude."""
        across = f"plot.el.getBoundingClientRect().x + plot.frame.x_scale.compute({x})"
        down = f"plot.el.getBoundingClientRect().y + plot.frame.y_scale.compute({y})"
        earlier = None
        while (now := self.on_plot(image, "image", f"[{across}, {down}]")) != earlier:  # A new layout moves the plot.
            earlier = now
            self.page.wait_for_timeout(400)
        return now

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()

    def samples_counted(self):
        """In the first plot of density."""
        return self.on_plot(
            "Density", "image", "view.model.data_source.data.image[0].reduce((a, b) => a + (b || 0), 0)"
        )

    def barriers(self):
        """What axe finds serious or critical."""
        found = Axe().run(self.page, options={"resultTypes": ["violations"]}).response["violations"]
        grave = (each for each in found if each["impact"] in ("serious", "critical"))
        return [(each["id"], node["html"][:200]) for each in grave for node in each["nodes"]]

    def extent(self):
        return self.on_map("['x_range', 'y_range'].flatMap(axis => [plot.model[axis].start, plot.model[axis].end])")
