"""The parts that the views and the page are built from. None of them knows what a visitor has chosen.

`controls` makes menus, switches and buttons, and `text` shows words. `figure_pane` shows a figure, with a `live_plot`
for each of its plots, whose clicks and drags come back through `gesture_streams`, or a `light_plot` for one that
visitors share. The others are small components with their own JavaScript: `sliders`, `fold`, `date_picker`, `form`,
`uploader`, `saver` for downloads, `listing` for code, and `keys` for the keyboard.
"""
