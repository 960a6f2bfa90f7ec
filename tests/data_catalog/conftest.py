import pytest


@pytest.fixture
def scenes(data):
    return data / "scenes"
