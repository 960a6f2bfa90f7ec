"""Users' text stays text, and symbols are explained."""

import re

from dashboard.figures.parts.markup import explain_symbols, tag
from dashboard.widgets.text import Text


def test_text_is_escaped():
    assert tag("p", "<b>x</b>", tag("i", "&"), title='"') == '<p title="&quot;">&lt;b&gt;x&lt;/b&gt;<i>&amp;</i></p>'


def test_a_block_of_text_escapes_all_but_markup():
    block = Text("<b>x</b>")
    assert "&lt;b&gt;x" in block.html
    block.write(tag("i", "y"), "<u>")
    assert "<i>y</i>&lt;u&gt;" in block.html


def test_symbols_are_explained_but_not_inside_words_places_or_tags():
    words = explain_symbols(tag("p", "H at 31°N in US-LE, HELP", tag("th", "N"), title="H and LE"))
    assert re.findall(r"<abbr[^>]*>(.*?)<", words) == ["H", "N"]
    assert 'title="H and LE"' in words
