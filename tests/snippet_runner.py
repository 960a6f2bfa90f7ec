"""Runs Python that says in a comment what it prints."""

import contextlib
import io
import re

import holoviews as hv
import pytest
from bokeh.models import GlyphRenderer


def check(code):
    """Run the code, assert that it prints what its comments say and draws its plots, and return the last number."""
    names = {}
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    for plot in re.findall(r"^(.*)  # shows in a notebook", code, re.MULTILINE):
        assert list(hv.render(eval(plot, names)).select({"type": GlyphRenderer})), plot
    said = [float(number) for number in re.findall(r"^print\(.*\)  # (\S+)", code, re.MULTILINE)]
    assert said, code
    assert list(map(float, printed.getvalue().split())) == pytest.approx(said, rel=1.1e-3, abs=1e-9), code
    return said[-1]
