import pytest

from tests.mirror_server import serving_mirror


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """The stand-in for the ERA5 mirror, with an empty cache."""
    with serving_mirror() as server:
        monkeypatch.setenv("SEBS_ERA5_URL", server.url)
        monkeypatch.setenv("SEBS_CACHE", str(tmp_path / "cache"))
        yield server
