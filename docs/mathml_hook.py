"""A MkDocs hook that typesets the manual's equations as MathML, which a browser draws without any script."""

import html
import re

from math_core import LatexError, LatexToMathML
from mkdocs.exceptions import PluginError
from mkdocs.structure.pages import Page

# The Arithmatex extension marks an equation in a line as a span around \(...\), and a block as a div around \[...\].
_MARKED_EQUATION = re.compile(r'<(?P<tag>span|div) class="arithmatex">\s*\\[(\[](?P<tex>.*?)\\[)\]]\s*</\1>', re.DOTALL)


def on_page_content(content: str, page: Page, **_: object) -> str:
    """Return a page's HTML with MathML in place of its TeX. An equation that is not valid TeX stops the build."""
    converter = LatexToMathML(fancy_error=False)

    def typeset(equation: re.Match[str]) -> str:
        tex = html.unescape(equation["tex"])
        is_block = equation["tag"] == "div"
        try:
            mathml = converter.convert_with_local_state(tex, displaystyle=is_block)
        except LatexError as error:
            raise PluginError(f"{page.file.src_uri} has an equation that cannot be typeset: {tex} ({error})") from error
        if is_block:
            return f'<div class="equation">{mathml}</div>'
        return mathml

    return _MARKED_EQUATION.sub(typeset, content)
