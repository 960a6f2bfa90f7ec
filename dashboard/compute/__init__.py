"""Turns a visitor's choices into numbers, with no Panel, Bokeh or HoloViews.

Views, downloads, lessons, reports and commands all get their numbers here. Start with `analyses`, which says what each
view computes. It draws on `grids` (results that are maps), `places` (results at towers and cells) and `inputs` (the
opened data, and the choice of a time and a scenario).

`choices` lists all that a visitor can choose, and `constrain` fits those choices to a data set. `picking` turns a
click into a place, and `stand_ins` says which example a tab opens if the chosen one cannot fill it. `own_datasets`
prepares a user's own Datasets for the notebook's plots.
"""
