import io

import pandas as pd
import pytest

from data_catalog import open_dataset
from tests.cf_checker import cf_faults
from tests.data_catalog.readers.test_real_formats import HUAZHAIZI
from tests.samples import CALDERN


@pytest.mark.parametrize("radiometers", [True, False])
def test_the_caldern_mast(data, sebs, tmp_path, radiometers):
    without = CALDERN.replace('"LUpCo"', '""').replace('"LDnCo"', '""')
    (site := tmp_path / "site.toml").write_text(CALDERN if radiometers else without)
    code, out, said = sebs("run", data / "masts", "--site", site)
    rows = pd.read_csv(io.StringIO(out))
    assert (code, "sensible_heat" in rows) == (0, radiometers)
    assert "ill-conditioned" in said
    turbulent = rows[["mast_sensible_heat", "mast_latent_heat"]]
    assert turbulent[rows["mast_flag"] > 0].isna().all(axis=None)
    assert 100 < len(turbulent.dropna()) < len(rows)
    assert turbulent.abs().max(axis=None) < 1100
    tower = open_dataset(data / "masts", site=site)
    assert tower["observed_latent_heat"].equals(tower["mast_latent_heat"])
    assert sebs("run", data / "masts", "--site", site, "-o", tmp_path / "mast.nc")[0] == 0
    assert not cf_faults(tmp_path / "mast.nc")


def test_at_huazhaizi_the_surface_flux_peaks_before_the_plates(data, tmp_path):
    soil = 'plate_heat = ["Gs_1", "Gs_2", "Gs_3"]\nsoil_temperature = ["Ts_0cm", "Ts_2cm", "Ts_4cm"]\n'
    (site := tmp_path / "site.toml").write_text(f"plate_depth = 0.06\n{HUAZHAIZI}{soil}")
    rows = open_dataset(data / "tower_formats" / "Huazhaizi*", site=site)[
        ["mast_ground_heat", "plate_heat"]
    ].to_dataframe()
    peaks = rows[["mast_ground_heat", "plate_heat"]].groupby(rows.index.hour + rows.index.minute / 60).mean().idxmax()
    print(f"Huazhaizi peaks, UTC: {peaks.tolist()}")
    assert 0.5 <= peaks["plate_heat"] - peaks["mast_ground_heat"] <= 4
