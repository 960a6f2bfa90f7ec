"""A map gives the same values in any raster format, under any of its usual names, and reaches no network."""

import contextlib
import socket

import numpy as np
import pytest
import rasterio
import rasterio.shutil

from data_catalog import open_dataset
from data_catalog.readers.geotiff import open_geotiff
from data_catalog.readers.geotiff_names import variable_in
from sebs_core import InputError, solve
from sebs_core.variables import INPUTS
from tests.data_catalog.files.small_rasters import write_map

HEIGHTS = np.random.default_rng(0).integers(3000, 5000, (4, 4))
UTM = {"crs": "EPSG:32646", "transform": rasterio.Affine(30, 0, 300_000, 0, -30, 3_400_000)}
FORMATS = {
    "dem.asc": ("AAIGrid", {}),
    "dem.txt": ("AAIGrid", {}),
    "dem.dat": ("ENVI", {}),
    "dem": ("ENVI", {}),
    "dem.img": ("HFA", {}),
    "dem_envi.img": ("ENVI", {}),
    "dem.bil": ("EHdr", {}),
    "dem.rst": ("RST", {}),
    "dem.sdat": ("SAGA", {}),
    "dem.jp2": ("JP2OpenJPEG", {"REVERSIBLE": "YES", "QUALITY": 100}),
    "dem.map": ("PCRaster", {"PCRASTER_VALUESCALE": "VS_SCALAR"}),
}


def converted(tmp_path, name):
    driver, options = FORMATS[name]
    source = write_map(tmp_path / "dem.tif", HEIGHTS, "int16" if name.endswith("jp2") else "float32", **UTM)
    path = tmp_path / "folder" / name
    path.parent.mkdir()
    rasterio.shutil.copy(source, path, driver=driver, **options)
    return path


@pytest.mark.parametrize("name", FORMATS)
def test_any_format_in_a_folder(tmp_path, name):
    found = open_dataset(converted(tmp_path, name).parent)
    expected = open_dataset(tmp_path / "dem.tif")
    for variable in ("elevation", "lat", "lon"):
        np.testing.assert_allclose(found[variable], expected[variable])


@pytest.mark.parametrize("crs_file", ["dem.prj", "crs.prj"])
def test_a_lacking_coordinate_system_is_given_in_a_text_file(tmp_path, crs_file):
    path = converted(tmp_path, "dem.map")
    path.with_name("dem.map.aux.xml").unlink(missing_ok=True)
    with pytest.raises(InputError, match=r"EPSG:32645, in a text file beside it named dem\.prj"):
        open_dataset(path)
    path.with_name(crs_file).write_text("EPSG:32646\n")
    np.testing.assert_allclose(open_dataset(path)["lat"], open_dataset(tmp_path / "dem.tif")["lat"])


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_a_world_file_in_degrees(tmp_path):
    write_map(tmp_path / "dem.tif", HEIGHTS, crs=None, transform=None)
    (tmp_path / "dem.tfw").write_text("0.5\n0\n0\n-0.5\n90\n31.5\n")
    grid = open_dataset(tmp_path / "dem*")
    assert grid["lon"].values.tolist() == [90, 90.5, 91, 91.5]
    assert "Warning: dem.tif has no coordinate system" in grid.attrs["assumptions"]


@pytest.mark.parametrize("name", ["dem.vrt", "dem.img", "dem.map", "dem.asc.ovr", "dem.asc.MSK"])
def test_no_raster_reaches_a_server(tmp_path, monkeypatch, name):
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    folder = converted(tmp_path, "dem.asc").parent
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.tif"
        (folder / name).write_text(
            '<VRTDataset rasterXSize="4" rasterYSize="4"><VRTRasterBand dataType="Byte" band="1"><SimpleSource>'
            f"<SourceFilename>{address}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
        )
        with contextlib.suppress(InputError):
            open_dataset(folder / name[: len("dem.asc")]).load()
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_every_input_is_known_by_its_canonical_name():
    assert [variable_in(f"{name}_2020-07-01.tif") for name in INPUTS] == list(INPUTS)


@pytest.mark.parametrize(
    ("file_name", "name"),
    [
        ("Tair_2m.tif", "air_temperature"),
        ("wind10m.asc", "wind_speed"),
        ("RH.map", "relative_humidity"),
        ("fc.map", "cover_fraction"),
        ("vapour_pressure_deficit.tif", "vapour_pressure_deficit"),
        ("albedo_shortwave.tif", "albedo"),
        ("wind_direction.tif", ""),
        ("net_shortwave.tif", ""),
        ("temperature.tif", ""),
    ],
)
def test_common_words(file_name, name):
    assert variable_in(file_name) == name


@pytest.mark.parametrize(
    ("name", "stored", "expected"),
    [
        ("air_temperature", [-5, 0, 25, -9999], [-5, 0, 25, np.nan]),
        ("air_temperature", [280, 0, 290, -9999], [280, np.nan, 290, np.nan]),
        ("air_pressure", [600, 0, 650, 9999], [600, np.nan, 650, np.nan]),
        ("leaf_area_index", [5, 0, 40, 255], [5, 0, 40, np.nan]),
    ],
)
def test_values_in_another_unit_are_not_taken_for_fill(tmp_path, name, stored, expected):
    values = open_geotiff(write_map(tmp_path / f"{name}.tif", stored))[name]
    np.testing.assert_array_equal(values[0], expected)
    assert "units" not in values.attrs


def test_a_folder_of_maps_gives_the_fluxes_of_the_same_constants(tmp_path):
    maps = {"tair": 290, "wind": 3, "humidity": 0.006, "fc": 0.4, "pressure": 90_000}
    names = ["air_temperature", "wind_speed", "specific_humidity", "cover_fraction", "air_pressure"]
    settings = {"albedo": 0.2, "ndvi": 0.4, "measurement_height": 10, "shortwave_down": 800, "longwave_down": 300}
    write_map(tmp_path / "lst_2020-07-01T0600.tif", 300)
    constants = dict(zip(names, maps.values(), strict=True))
    expected = solve(open_dataset(tmp_path, settings=settings | constants))["sensible_heat"].values
    for word, value in maps.items():
        write_map(tmp_path / f"{word}.img", value, driver="HFA")
    found = solve(open_dataset(tmp_path, settings=settings))["sensible_heat"].values
    assert np.isfinite(found).all()
    np.testing.assert_allclose(found, expected, rtol=1e-3)
