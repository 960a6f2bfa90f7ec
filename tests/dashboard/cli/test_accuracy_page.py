"""The accuracy page's figures for the presets are those that `sebs validate towers-ten` prints."""

import re
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[3] / "docs" / "accuracy.md").read_text("utf-8")
LAST_DIGIT = 0.11
"""Processors round the solver's float32 differently, which may move a figure's last digit."""


def figures(cells):
    return [float(cell) if cell.strip(" -") else None for cell in cells]


def table_under(heading):
    """The first four figures in each row of a section's table, by tower."""
    section = PAGE.partition(f"# {heading}\n")[2].partition("\n#")[0]
    rows = [line.split("|")[1:-1] for line in section.splitlines() if re.match(r"\|[^|]+\| \d", line)]
    return {title.split(",")[0].strip(): figures(cells[:4]) for title, *cells in rows if "corrected" not in title}


@pytest.mark.parametrize(
    ("options", "heading"), [([], "At ten towers"), (["--scheme", "weighted"], "With the preset's own constants")]
)
def test_the_command_prints_the_pages_figures(data, sebs, options, heading):
    code, printed, _ = sebs("validate", "towers-ten", *options)
    assert code == 0
    rows = [line.split() for line in printed.strip().splitlines()[-11:]]
    found = {title: figures(cells) for title, *cells in rows}
    on_the_page = table_under(heading)
    assert list(found) == list(on_the_page)
    for tower, rmses in on_the_page.items():
        assert found[tower] == pytest.approx(rmses, abs=LAST_DIGIT), tower
