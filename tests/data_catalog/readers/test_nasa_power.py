"""NASA POWER's series for one point."""

import numpy as np
import pytest

from data_catalog import open_dataset
from sebs_core import InputError, solve
from tests.data_catalog.readers.model_files import clock_times, series

HEADER = """-BEGIN HEADER-
NASA/POWER Source Native Resolution Data
Dates (month/day/year): 07/01/2020 through 07/02/2020 {clock}
Location: Latitude  31.75   Longitude -110.05
Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 1400.5 meters
The value for missing source data that cannot be computed or is outside of the sources availability range: -999
Parameter(s):
ALLSKY_SFC_SW_DWN     CERES SYN1deg All Sky Surface Shortwave Downward Irradiance ({unit})
T2M                   MERRA-2 Temperature at 2 Meters (C)
TS                    MERRA-2 Earth Skin Temperature (C)
QV2M                  MERRA-2 Specific Humidity at 2 Meters (g/kg)
PS                    MERRA-2 Surface Pressure (kPa)
WS2M                  MERRA-2 Wind Speed at 2 Meters (m/s)
-END HEADER-
"""


def write_power(folder, time_columns, stamps, light, unit, clock=""):
    rows = [f"{time_columns},ALLSKY_SFC_SW_DWN,T2M,TS,QV2M,PS,WS2M"]
    rows += [f"{stamp},{value},25.0,35.0,8.0,86.0,3.0" for stamp, value in zip(stamps, (light, -999), strict=True)]
    path = folder / "POWER_Point.csv"
    path.write_text(HEADER.format(clock=clock, unit=unit) + "\n".join(rows))
    return path


@pytest.mark.parametrize(("unit", "light"), [("Wh/m^2", 500), ("MJ/hr", 1.8), ("W/m^2", 500)])
@pytest.mark.parametrize(("clock", "hour"), [("", 9), ("in LST", 9), ("in UTC", 16)])
def test_hours_in_any_unit_and_clock(tmp_path, unit, light, clock, hour):
    stamps = [f"2020,7,1,{hour}", f"2020,7,1,{hour + 1}"]
    path = write_power(tmp_path, "YEAR,MO,DY,HR", stamps, light, unit, clock)
    data = open_dataset(path, settings={"albedo": 0.2, "canopy_height": 0.5})
    assert clock_times(data) == ["01 16:30", "01 17:30"]
    np.testing.assert_allclose(series(data, "shortwave_down"), [500, np.nan])
    first = data.isel(time=0)
    names = ("lat", "lon", "elevation", "air_temperature", "specific_humidity", "air_pressure", "wind_height")
    assert [float(first[name]) for name in names] == pytest.approx([31.75, -110.05, 1400.5, 298.15, 0.008, 86e3, 2.5])
    assert solve(data)["sensible_heat"][0] > 50


@pytest.mark.parametrize(("unit", "light"), [("kW-hr/m^2/day", 6), ("MJ/m^2/day", 21.6)])
@pytest.mark.parametrize(
    ("columns", "stamps"), [("YEAR,MO,DY", ["2020,7,1", "2020,7,2"]), ("YEAR,DOY", ["2020,183", "2020,184"])]
)
def test_days(tmp_path, unit, light, columns, stamps):
    data = open_dataset(write_power(tmp_path, columns, stamps, light, unit))
    assert clock_times(data) == ["01 19:00", "02 19:00"]
    assert series(data, "shortwave_down").iloc[0] == pytest.approx(250)


def test_other_periods_are_refused(tmp_path):
    with pytest.raises(InputError, match="hourly or daily series"):
        open_dataset(write_power(tmp_path, "YEAR", ["2019", "2020"], 6, "kW-hr/m^2/day"))
