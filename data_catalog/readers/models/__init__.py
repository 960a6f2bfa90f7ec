"""Readers of reanalyses and other model output.

- `gldas`, `cmfd`, `merra2`, `wrf`, `ncep` and `nasa_power` each read one product.
- `ecmwf/` reads ERA5 and ERA5-Land.
- `model_output`, `model_units`, `running_sums`, `ground_heat_sign` and `point_tables` hold what several share.
"""
