"""The report, on every kind of source: each chapter has its plots, or says why it cannot."""

import json
import re

import pytest

from tests.samples import own_sources

KINDS = {
    "plateau-simulated --bbox 90 30 93 32": ("Figure 6b", "Errors in the forcing"),
    "plateau-decade-simulated": ("cells are significant", "per decade"),
    "valley-simulated": ("Figure 1",),
    "tibet-towers-2007": ("Monthly mean days at QOMS", "Towers are points"),
    "tibet-towers-2007 gldas-2022": ("comparison by calendar month",),
    "{data}/tower_vs_gldas/CA-TPD.csv": ("Trends", "per decade"),
    "{data}/tower_vs_gldas": ("SEBS and GLDAS against the towers",),
    "wrf-tibet": ("hour by hour", "no towers"),
    "landsat-sudan": ("one moment",),
    "everest-dem": ("Elevation",),
    "tower and 3-hourly grid": ("Monthly mean days at Meadow",),
    "tower without inputs": ("What was read",),
    "one cell": ("Figure 6a",),
    "saved result": ("Figure 6b",),
}


@pytest.mark.parametrize(("kind", "words"), KINDS.items(), ids=list(KINDS))
def test_a_report_is_written(kind, words, sebs, tmp_path, request, caplog):
    arguments = own_sources(kind, tmp_path)
    if arguments is None:
        data = None if "simulated" in kind else request.getfixturevalue("data")
        arguments = [word.format(data=data) for word in kind.split()]
    (folder := tmp_path / "out").mkdir()
    code, _, said = sebs("report", *arguments, "-o", folder / "report.html")
    assert code == 0, said

    page = (folder / "report.html").read_text("utf-8")
    body = page[page.index("<main>") : page.index("</main>")]
    text = re.sub(r"<[^>]*>", "", body)
    assert [word for word in words if word not in text] == []
    for chapter in body.split("<h2>")[1:]:
        assert re.search('class="(plot|message)"|<table>|<details', chapter), chapter[:80]

    plots = json.loads(re.search(r"for \(const item of (\[.*\])\) Bokeh", page)[1])
    assert [plot["target_id"] for plot in plots] == re.findall(r'id="(plot-\d+)"', body)
    assert all("GlyphRenderer" in json.dumps(plot) for plot in plots)
    assert bool(plots) == (kind != "tower without inputs")
    assert ("(simulated)" in text) == ("simulated" in kind)
    assert not caplog.records
