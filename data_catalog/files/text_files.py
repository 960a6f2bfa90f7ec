"""Text files as people save them, in any encoding and with any line ends."""

import codecs
from pathlib import Path

from sebs_core.errors import InputError

MAX_BYTES = 2**30
"""Text is read whole, so its size is limited."""

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # This comes first, because it begins with the mark of UTF-16.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNICODE_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le")
_SAMPLE_BYTES = 400
_PADDING = "\x00\x1a"
"""What some loggers and old programs leave at the end of a file."""


def read_text(path: Path) -> str:
    """Return the text of a file, with Unix line ends.

    What is not Unicode is taken as Windows-1252, which leaves digits and ASCII names intact.

    Raises
    ------
    InputError
        If the file cannot be read, is too large, or is not text.
    """
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path.name} is over the limit of 1 GiB for text. Split it, or drop unused columns.")
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its name and permissions.") from error

    try:
        text = raw.decode(_likely_encoding(raw))
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    text = text.lstrip("\N{BYTE ORDER MARK}").rstrip(_PADDING)
    if "\x00" in text:
        raise InputError(f"{path.name} is not text, or is damaged. Save it again as CSV in UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def is_unicode(path: Path, text: str) -> bool:
    """Say whether `text`, which was read from the file, is stored there as Unicode, so that its letters are certain."""
    raw = path.read_bytes()
    return any(text.encode(encoding) in raw for encoding in _UNICODE_ENCODINGS)


def _likely_encoding(raw: bytes) -> str:
    """Tell the encoding from a byte-order mark, or else from the zero that UTF-16 puts beside each ASCII letter."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return encoding
    sample = raw[:_SAMPLE_BYTES]
    if sample.count(0) <= len(sample) / 3:
        return "utf-8"
    zeros_before_letters = sample[::2].count(0)
    zeros_after_letters = sample[1::2].count(0)
    return "utf-16-le" if zeros_after_letters > zeros_before_letters else "utf-16-be"
