"""Turns a result into a figure: its plots, with the title, tables and caption around them.

A figure is plain data. The app keeps it alive in a view, and the report writes the same figure into a page.

`contents` pairs every figure with the analysis that fills it. Each module that ends in `_figures` holds the figures of
one view, and `beside_the_map` has the small ones next to the map. `parts` has what all figures are made from.
"""
