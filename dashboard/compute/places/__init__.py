"""Results at towers and single cells.

`records` solves the whole record at one place, and most other modules start from it. `cell_day` and `diurnal` average
it by hour and by month, and `bands` adds its uncertainty. `cell_trace` follows the solver through one step, for which
`equations` lists the formulas, with the help of the folder `formulas`. `input_effects` measures how the fluxes respond
to errors in the inputs.

`validation` matches models with the towers. `station_scores` and `scorecard` score those matches, and `point_clouds`
prepares their scatterplots. `forcing` scores a grid's weather against the towers'.
"""
