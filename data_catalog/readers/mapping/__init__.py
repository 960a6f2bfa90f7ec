"""Applies what a site file or `--set` says about variables and clocks to files that are not tables.

- `chosen_variables` finds and converts the variables that the user names, and `chosen_clock` moves the times.
- `grid_times` makes the time axis of a file that belongs to no product.
- `chosen_rasters` opens a raster as what the user says that it holds.
- `product_overrides` changes what the reader of a known product returns, and `stand_in_variables` what it is given.
- `site_defaults` lets the constants of a grid's site file fill what the grids lack.
- `unread_inputs` names the variables that look like inputs but were not read, and `unmet_choices` refuses a choice
  that no file could follow.
"""
