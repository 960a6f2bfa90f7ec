"""One Viewer for each tab. A view reads the visitor's state, has results computed, and shows their figures.

Each module that ends in `_view` is one tab, and `tabs` lists them all. `parts` has what the views are built from.
"""
