"""What `sebs run` and the views save passes a CF checker, says where it came from, and opens again."""

import numpy as np
import pytest
import xarray as xr

from dashboard.sharing.exports import exports_of
from data_catalog import open_dataset
from data_catalog.export import saving
from tests.cf_checker import cf_faults
from tests.explorers import Headless
from tests.samples import SITE, canonical_grid, write_tower


@pytest.mark.parametrize("kind", ["tower", "towers", "grid", "wrf-tibet"])
def test_saved_netcdf_passes_the_cf_checker(kind, tmp_path, sebs, request):
    canonical_grid().to_netcdf(tmp_path / "grid.nc")
    towers = write_tower(tmp_path), write_tower(tmp_path, site=SITE.replace("Meadow", "Field"), name="field")
    if kind == "wrf-tibet":
        request.getfixturevalue("data")
    sources = {"tower": towers[:1], "towers": towers, "grid": [tmp_path / "grid.nc"]}.get(kind, [kind])
    assert sebs("run", *sources, "-o", tmp_path / "out.nc")[0] == 0
    assert not cf_faults(tmp_path / "out.nc")


@pytest.mark.parametrize("view", ["map", "diurnal", "stations", "sensitivity", "cell", "data"])
def test_every_view_saves_its_numbers(view, tmp_path):
    exports = exports_of(Headless(f"view={view}&air_temperature=1").view.results())
    assert exports
    for export in exports:
        numbers = export.numbers()
        for suffix in export.suffixes:
            (path := tmp_path / f"{export.name}{suffix}").write_bytes(saving.as_bytes(numbers, suffix))
            assert "simulated" in path.name
            if suffix == ".nc":
                assert not cf_faults(path), export.title
                about = xr.load_dataset(path).attrs
                assert (about["scheme"], about["sebs_format"], about["simulated"]) == ("zhong2019", 1, "true")
                assert view == "data" or "2.08" in about["perturbation"]
            if "sensible_heat" in numbers and "time" in numbers.dims:
                again = open_dataset(path)
                assert again.attrs["simulated"] == "true"
                assert np.nanmean(again["sensible_heat"]) == pytest.approx(
                    np.nanmean(numbers["sensible_heat"]), abs=0.01
                )
