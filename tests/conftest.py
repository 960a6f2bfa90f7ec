import os

import pytest
from hypothesis import settings

from dashboard import cli
from tests.mirror_server import serving_mirror
from tests.public_data import FOLDER, PublicPart, has_everything, has_the_public_files

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

_IS_PARTIAL = has_the_public_files(FOLDER) and not has_everything(FOLDER)
DATA = PublicPart(FOLDER) if _IS_PARTIAL else FOLDER


@pytest.fixture(scope="session", autouse=True)
def _no_network(tmp_path_factory):
    """An empty cache, and a proxy that refuses, so that no test can download an example."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SEBS_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("SEBS_CATALOG", str(tmp_path_factory.mktemp("catalog") / "catalog.toml"))
        patch.setenv("https_proxy", "http://127.0.0.1:9")
        patch.setenv("no_proxy", "localhost,127.0.0.1")
        patch.setenv("SEBS_DATA_MIRROR", str(FOLDER))
        yield


@pytest.fixture(scope="session")
def data():
    if not has_everything(FOLDER) and not _IS_PARTIAL:
        pytest.skip("the real test data is absent: run `python -m tests.fetch_data`, or set SEBS_TEST_DATA")
    return DATA


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """The stand-in for the ERA5 mirror, with an empty cache."""
    with serving_mirror() as server:
        monkeypatch.setenv("SEBS_ERA5_URL", server.url)
        monkeypatch.setenv("SEBS_CACHE", str(tmp_path / "cache"))
        yield server


@pytest.fixture
def sebs(capsys):
    """Runs the command in this process, and gives its exit code, standard output and standard error."""

    def run(*arguments):
        code = 0
        try:
            cli.main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("SEBS_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
