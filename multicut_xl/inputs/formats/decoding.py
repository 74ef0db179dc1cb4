"""Which encoding a text file is in. Only names can depend on it."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress

from multicut_xl.faults import Fault
from multicut_xl.inputs.cells.values import Findings, shown
from multicut_xl.inputs.formats.code_pages import code_page

SAMPLE = 200_000  # How much of the start of a file the guesses rest on.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # What Python makes of a byte that is not UTF-8.
_UTF8_LETTER = re.compile("[\x80-\ud7ff]")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16", codecs.BOM_UTF8: "utf-8-sig",
}  # fmt: skip


def decode(content: bytes, name: str, found: Findings) -> str:
    """Return the file's text. Raise `UnicodeDecodeError` if it is not in the encoding that it declares."""
    encoding = _declared_encoding(content)
    if encoding:
        return content.decode(encoding)
    with suppress(UnicodeDecodeError):
        return content.decode()
    text = content.decode(errors="surrogateescape")
    strays = _STRAY_BYTE.findall(text)
    if len(_UTF8_LETTER.findall(text)) > len(strays):  # It is UTF-8, with a few letters pasted in from elsewhere.
        found.notes.append(Fault("A few of the file's letters are not UTF-8. Check the accents in its names.", name))
        return _STRAY_BYTE.sub(_as_western, text)
    start = max(0, text.index(strays[0]) - 100)
    guess = code_page(content[start : start + SAMPLE])
    if guess.word_to_check:
        said = f"The file does not say how its letters are coded, and was read as {guess.language}."
        found.notes.append(Fault(f"{said} If {shown(guess.word_to_check)} is wrong, save it as CSV UTF-8.", name))
    return content.decode(guess.page, "replace")


def _declared_encoding(content: bytes) -> str:
    """Return the encoding that a mark at the start names, or that UTF-16 shows by its many zeros."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:1000]
    if start.count(0) <= len(start) / 4:
        return ""
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", "replace")
