"""What can be taken out of the app: links, numbers, Python, plots for a notebook, an animation and a report.

`links` writes choices as a link and reads them back, and `link_numbers` computes the numbers at a link. `exports` turns
any result into labelled Datasets, by way of `grid_exports`, `place_exports` and `labelling`. `snippets` writes the
Python that gives a view's numbers, and `notebook` has the plots that such Python can call. `animated_map` makes the
GIF, and `report` the HTML report.
"""
