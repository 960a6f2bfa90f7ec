"""What the views are built from.

`view` is the base class of every tab. `section` is one figure of a tab with the work that fills it, and `menus` has
the menus that several tabs share. `advice_line` says under a figure what to expect of a paper's preset. The others
serve one tab each: `main_map` the Map, `input_sliders` Inside one cell, and `table_editor` with its `site_form` the
Data tab.
"""
