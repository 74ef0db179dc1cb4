"""This module finds a text file's encoding. Only names can depend on it, because figures are the same in all."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress

from multicut_xl.faults import Fault
from multicut_xl.inputs.cells.values import Findings, quoted
from multicut_xl.inputs.formats.code_pages import code_page

SAMPLE_SIZE = 200_000  # A guess at a file's code page or separator rests on so many bytes or letters.
_LONGEST_WORD = 100  # A sample starts so far before the first stray byte, to have the whole of its word.
_UTF16_SAMPLE_SIZE = 1000
_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # Python's "surrogateescape" makes this of a byte that is not UTF-8.
_UTF8_LETTER = re.compile("[\x80-\ud7ff]")  # This is a letter beyond ASCII that was valid UTF-8.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16", codecs.BOM_UTF8: "utf-8-sig",
}  # fmt: skip


def decode(content: bytes, file_name: str, findings: Findings) -> str:
    """Return the file's text, and add a note to `findings` if its encoding is in doubt.

    Raise `UnicodeDecodeError` if the file is not in the encoding that it declares.
    """
    encoding = _evident_encoding(content)
    if encoding:
        return content.decode(encoding)
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8")

    text = content.decode("utf-8", "surrogateescape")
    stray_bytes = _STRAY_BYTE.findall(text)
    is_mostly_utf8 = len(_UTF8_LETTER.findall(text)) > len(stray_bytes)
    if is_mostly_utf8:  # A few letters were pasted in from elsewhere.
        note = "A few of the file's letters are not UTF-8. Check the accents in its names."
        findings.notes.append(Fault(note, file_name))
        return _STRAY_BYTE.sub(_as_western_letter, text)

    # Guess the encoding from a sample of the bytes around the first stray one.
    # That byte's index in `text` is at most its offset in `content`, so the sample never starts after it.
    first_stray_index = text.index(stray_bytes[0])
    sample_start = max(0, first_stray_index - _LONGEST_WORD)
    return _decode_by_guess(content, sample_start, file_name, findings)


def _decode_by_guess(content: bytes, sample_start: int, file_name: str, findings: Findings) -> str:
    """Return the text in the code page that a sample of its bytes suggests. Add a note if the guess is in doubt."""
    guess = code_page(content[sample_start : sample_start + SAMPLE_SIZE])
    if guess.word_to_check:
        note = (
            f"The file does not say how its letters are coded, and was read as {guess.language}. "
            f"If {quoted(guess.word_to_check)} is wrong, save it as CSV UTF-8."
        )
        findings.notes.append(Fault(note, file_name))
    return content.decode(guess.page, "replace")


def _evident_encoding(content: bytes) -> str | None:
    """Return the encoding that a byte order mark names, or UTF-16 if the file has many zero bytes, or else None.

    UTF-16 has a zero beside each ASCII letter: after it if little-endian, and before it if big-endian.
    """
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    sample = content[:_UTF16_SAMPLE_SIZE]
    zeros_before = sample[0::2].count(0)
    zeros_after = sample[1::2].count(0)
    has_few_zeros = zeros_before + zeros_after <= len(sample) / 4  # ASCII text in UTF-16 is half zeros.
    if has_few_zeros:
        return None
    return "utf-16-le" if zeros_after > zeros_before else "utf-16-be"


def _as_western_letter(stray: re.Match[str]) -> str:
    """Return the letter that a byte which is not UTF-8 stands for in the Western European code page."""
    byte = stray[0].encode("utf-8", "surrogateescape")
    return byte.decode("cp1252", "replace")
