import earthaccess
import pytest

from data_catalog.catalog.services import era5_land, failures
from tests.data_catalog.catalog.services import stand_ins


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    """No real login is in reach, and nothing waits."""
    for name in ("EARTHDATA_TOKEN", "EARTHDATA_USERNAME", "EARTHDATA_PASSWORD", "CDSAPI_URL", "CDSAPI_KEY"):
        monkeypatch.delenv(name, raising=False)
    files = {"SEBS_CATALOG": "catalog.toml", "SEBS_CACHE": "cache", "NETRC": "netrc", "CDSAPI_RC": "cdsapirc"}
    for name, file in files.items():
        monkeypatch.setenv(name, str(tmp_path / file))
    monkeypatch.setattr(failures, "PAUSE", 0)
    monkeypatch.setattr(era5_land, "_PAUSE", 0)


@pytest.fixture
def nasa(monkeypatch):
    with stand_ins.serving(stand_ins.Earthdata()) as server:
        monkeypatch.setattr(earthaccess, "Auth", stand_ins.auth_for(server.url))
        monkeypatch.setenv("EARTHDATA_TOKEN", stand_ins.TOKEN)
        yield server
