import pytest

from data_catalog.catalog.era5_mirror import range_requests
from tests.mirror_server import serving_mirror


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SEBS_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("SEBS_CACHE_LIMIT", raising=False)
    return tmp_path / "cache" / "era5"


@pytest.fixture
def mirror(cache, monkeypatch):
    """A local mirror and an empty cache. The waits between tries are a hundredth of their length."""
    monkeypatch.setattr(range_requests, "_WAITS", [wait / 100 for wait in range_requests._WAITS])
    with serving_mirror() as served:
        monkeypatch.setenv("SEBS_ERA5_URL", served.url)
        yield served
