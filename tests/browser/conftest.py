import json
import re

import pytest

from tests.browser import harness
from tests.conftest import DATA
from tests.public_data import FOLDER, has_everything
from tests.samples import tile_scene

_LEFT_MID_MESSAGE = re.compile(
    r"future: <Task .*?write_message.*?^tornado\.websocket\.WebSocketClosedError$", re.S | re.M
)
"""Panel logs this if a visitor leaves while it is writing to them."""


def pytest_itemcollected(item):
    """A test in this folder gets a second try, which the summary lists. On a busy machine a few fail now and then."""
    item.add_marker(pytest.mark.flaky(reruns=1))


@pytest.fixture(scope="module")  # Playwright holds the thread's event loop, which other tests need
def browser():
    if not harness.CHROMIUM:
        pytest.skip("Chromium is not on PATH: install it, or name it in SEBS_CHROMIUM")
    with harness.chromium() as browser:
        yield browser


@pytest.fixture(autouse=True)
def _all_the_data_or_none(request):
    """The server names its data sets in a catalog, so what a test needs of them cannot be told from its paths."""
    if "data" in request.fixturenames and not has_everything(FOLDER):
        pytest.skip("needs all of the test data, part of which has no public address")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One for most tests, with the real data in its catalog, as a start takes seconds."""
    folder, sources = tmp_path_factory.mktemp("server"), {}
    if has_everything(FOLDER):
        sources = {"lake": DATA / "tower_vs_gldas", "china": DATA / "grids" / "gldas_china_2012_2022"}
        sources["large"] = tile_scene(DATA, tmp_path_factory.mktemp("scene"), 1300)
    entries = (f"[datasets.{name}]\nsources = {json.dumps(str(path))}\n" for name, path in sources.items())
    (folder / "catalog.toml").write_text("format = 1\n" + "".join(entries))
    with harness.serving(SEBS_CATALOG=str(folder / "catalog.toml")) as server:
        yield server


@pytest.fixture
def visit(browser, request):
    """Opens the app. The test fails if a visitor met an error or asked an outside host, or on a logged fault."""
    visitors, logged = [], {}

    def visit(query="", at=None, within=browser, **options):
        at = at or request.getfixturevalue("server")
        logged.setdefault(at, len(at.log()))
        visitors.append(harness.Visitor(within, at, query, **options))
        return visitors[-1]

    yield visit
    for visitor in visitors:
        visitor.page.close()
    assert not [problem for visitor in visitors for problem in visitor.problems]
    for server, before in logged.items():
        assert "Traceback" not in _LEFT_MID_MESSAGE.sub("", server.log()[before:]), server.log()[before:]
