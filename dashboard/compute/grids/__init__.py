"""Results that are maps.

`flux_maps` answers a request for a map, and `means` averages the steps behind it. `basemap` is the raster that every
map of a grid is drawn on. For a satellite scene, `window` solves the part that is in sight and `quartiles` sums it up.
`monthly_trends`, `uncertainty` and `terrain` compute the maps of the Trends, Uncertainty and Terrain views.
"""
