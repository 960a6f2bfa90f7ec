"""What all figures are made from.

`figure` defines a figure and its subplots, and `course_subplot` is a subplot that two views share. `markup` writes
titles, captions and tables as safe HTML, `glossary` explains their symbols, and `typeset` writes equations as MathML.
"""
