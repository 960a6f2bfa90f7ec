"""The opened data, and what can be chosen from it: a time, a clock, a scheme and a perturbation.

`registry` opens the data sets that a server offers, each as a `loaded_data.LoadedData`, and `source_reports` says what
was read. `selection` describes the chosen time and scenario, `quantities` what a map can show, and `screen` the part
of a plot that is in sight. `cache` keeps results for all visitors, and `estimates` handles results that come in stages.
`turns` is the queue that long jobs share, and `progress` lets them say how far they have got.
`ensembles` does both for an ensemble.
`era5_extract` says which days of ERA5 a time calls for. `dask_tables` makes it safe to import Datashader in a thread.
`advice` says what to expect of a paper's preset on the opened data.
"""

from dashboard.compute.inputs.dask_tables import refuse_dask_tables_without_pyarrow

refuse_dask_tables_without_pyarrow()
