"""TOML as people type it: site files, catalogs and lessons."""

import re
import tomllib
from typing import Any

from sebs_core.errors import InputError

_LINE_NUMBER = re.compile(r"at line (\d+)")
_LONGEST_QUOTE = 80
_SLIPS = {
    r"^```": "Remove the lines of backticks, which only mark code in a document.",
    r"[\u2018-\u201e]": "Replace its curly quotes with straight ones.",
    r"[\u00a0\u200b\u3000]": "It has a space of a special kind. Type its spaces again.",
    r'"[^"]*\\': "Write a path with forward slashes, or put the text in single quotes.",
    r"=\s*(?:True|False|TRUE|FALSE|yes|no)\s*$": "Write true or false, in lower case.",
    r"=\s*-?\d+,\d+\s*$": "Write the number with a decimal point.",
    r"^\s*[\w.]+\s*:": "Put = between a key and its value.",
}
"""Patterns of the usual mistakes in a line, each with its remedy."""


def parse_toml(text: str, file: str, remedy: str) -> dict[str, Any]:
    """Return the tables in a text, or refuse it and quote the line that is at fault.

    Parameters
    ----------
    text
        The contents of the file.
    file
        What a message should call it.
    remedy
        The sentence that ends the message, unless the mistake is a usual one with a remedy of its own.
    """
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        number = _LINE_NUMBER.search(str(error))
        lines = text.split("\n")
        line = lines[int(number[1]) - 1] if number else lines[-1]
        remedies = [advice for pattern, advice in _SLIPS.items() if re.search(pattern, line)]
        advice = remedies[0] if remedies else remedy
        quote = f" The line is `{line.strip()[:_LONGEST_QUOTE]}`." if line.strip() else ""
        raise InputError(f"{file} is not valid TOML: {error}.{quote} {advice}") from error
