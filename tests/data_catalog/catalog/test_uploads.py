"""What a visitor may upload, and where it is kept."""

import io
import zipfile

import h5py
import pytest

from data_catalog import open_dataset
from data_catalog.catalog import uploads
from data_catalog.catalog.uploads import Uploads
from sebs_core import InputError


@pytest.fixture
def folder():
    own = Uploads()
    yield own
    own.clear()


def send(folder, name, content):
    assert folder.receive(name, len(content), 0, content)
    folder.admit(name)


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_names_cannot_leave_the_folder_and_files_are_removed(folder):
    send(folder, "../../a.csv", b"x")
    send(folder, "b.zip", zipped(**{"../../b.csv": "y"}))
    first, second = folder.paths
    assert (first.name, second.name, first.parent) == ("a.csv", "b.csv", second.parent)
    folder.clear()
    assert not first.parent.parent.exists()


def test_a_file_over_a_limit_is_refused(folder, monkeypatch):
    with pytest.raises(InputError, match="over the limit of 200 MiB"):
        folder.receive("large.csv", uploads.MAX_BYTES + 1, 0, b"")
    monkeypatch.setattr(uploads, "MAX_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacks to over the limit"):
        send(folder, "small.zip", zipped(**{"a.csv": "0" * 2000}))
    assert not folder.paths


def test_a_file_cannot_point_at_another(folder, tmp_path):
    with h5py.File(tmp_path / "link.nc", "w") as file:
        file["air_temperature"] = h5py.ExternalLink(str(tmp_path / "private.nc"), "air_temperature")
    virtual = (
        f'<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand><SimpleSource><SourceFilename>{tmp_path}/a.tif'
    )
    for name, content, message in [
        ("link.nc", (tmp_path / "link.nc").read_bytes(), "refers to other files"),
        ("ndvi.tif", f"{virtual}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>".encode(), "GeoTIFF"),
        ("catalog.toml", b"format = 1", "cannot be uploaded"),
    ]:
        with pytest.raises(InputError, match=message):
            send(folder, name, content)


def test_a_site_file_cannot_name_a_path(folder):
    send(folder, "a.csv", b"TIMESTAMP,TA\n202007010000,3\n")
    send(folder, "a.toml", b'dem = "elsewhere.tif"')
    with pytest.raises(InputError, match="'dem' is not a known setting"):
        open_dataset(folder.paths[0])


@pytest.mark.parametrize("name", ["dem.asc", "dem.txt", "dem.vrt", "dem.hdr", "wrfout.hdr", "wrfout.img", "wrfout_d01"])
@pytest.mark.parametrize("is_zipped", [False, True])
def test_no_other_raster_or_side_file_is_let_in(folder, name, is_zipped):
    grid = b"ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n5\n"
    upload = ("maps.zip", zipped(**{name: grid})) if is_zipped else (name, grid)
    with pytest.raises(InputError, match=r"cannot be uploaded|holds no table"):
        send(folder, *upload)
    assert not folder.paths
