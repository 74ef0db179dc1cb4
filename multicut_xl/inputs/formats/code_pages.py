"""Which code page a few names are in.

Detection libraries need running text, and an order list has only a few words among its figures. Even when it is held
to the pages below, charset-normalizer 3.5 garbles over half of such lists: it takes Danish for Chinese or Polish, and
Chinese for Korean. So the words are judged here, by their spelling.
"""

from __future__ import annotations

import codecs
import locale
import math
import os
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple


class _Page(NamedTuple):
    """A code page. `users` are the locales whose Windows writes it, and only there is it tried unless it is `common`.

    A page of two-byte letters has a part that `everyday` text keeps to, and the `letters` that are expected.
    """

    language: str
    users: str = ""
    everyday: str = ""
    letters: str = ""
    common: bool = True


class Guess(NamedTuple):
    """The likeliest page. If there is doubt, `word_to_check` is one that the planner can tell it by."""

    page: str
    language: str
    word_to_check: str


_HAN = "\u4e00-\u9fff"
_PAGES = {
    "cp1252": _Page("Western European"),
    "cp1250": _Page("Central European", "pl cs sk hu sl hr ro sq bs"),
    "cp1251": _Page("Cyrillic", "ru uk be bg mk sr kk"),
    "mac-roman": _Page("Mac"),
    "cp850": _Page("DOS"),
    "cp949": _Page("Korean", "ko", "euc_kr", "\uac00-\ud7a3"),
    "cp950": _Page("Traditional Chinese", "zh_TW zh_HK zh_MO", "big5", _HAN),
    "gbk": _Page("Chinese", "zh", "gb2312", _HAN),
    "cp932": _Page("Japanese", "ja", "cp932", f"\u3040-\u30ff{_HAN}"),
    "cp1253": _Page("Greek", "el", common=False),
    "cp1254": _Page("Turkish", "tr az", common=False),
    "cp1255": _Page("Hebrew", "he", common=False),
    "cp1256": _Page("Arabic", "ar fa ur", common=False),
    "cp1257": _Page("Baltic", "lt lv et", common=False),
    "cp874": _Page("Thai", "th", common=False),
}
_VOWELS = "аеёиоуыэюяіїє"
_UNLIKE_CYRILLIC = re.compile(f"[^а-яёіїє]|^[ъьы]|[{_VOWELS}й][ъьы]|[^{_VOWELS}ьъ]{{4}}|[^{_VOWELS}]й")  # noqa: RUF001
# Signs that may stand at either end of a word, such as a degree, a fraction, a currency or a quotation mark.
_OUTER_SIGNS = "\xa0\xb0\xb2\xb5\xbc\xbd\xbe\xd7\xa3\xae\u20ac\u2013\u2014\u2018\u2019\u201c\u201d\u2122"
_INNER_SIGNS = "\xa0\u2013\u2019"
# Of each page of Chinese characters: the first bytes of its frequent ones, and the rarity of a text of only those.
# Chinese has no rules of spelling to show, so it starts at a level that true Korean or Cyrillic stays under.
_FREQUENT_BYTES = {"gbk": range(0xB0, 0xD8), "cp932": range(0x81, 0x99), "cp950": range(0xA4, 0xC7)}
_LEAST_RARITY = {"gbk": 0.25, "cp932": 0.26, "cp950": 0.27}


def code_page(sample: bytes) -> Guess:
    """Of the pages in which the words look least garbled, return the computer's own, or else the most natural."""
    words = [word for word in dict.fromkeys(re.findall(rb"[@-~\x80-\xff]+", sample)) if not word.isascii()]
    own = _own_page()
    pages = [name for name, page in _PAGES.items() if page.common or name == own]
    oddness = {page: _oddness(words, page, page == own) for page in pages}
    likely = [page for page in pages if oddness[page] == min(oddness.values())]
    best = own if own in likely else min(likely, key=lambda page: _rarity(words, page))
    doubtful = words
    if best == "cp1252" and not oddness[best]:  # Only Central European could be mistaken for it.
        doubtful = [word for word in words if "cp1250" in likely and word.decode("cp1250") != word.decode(best)]
    word_to_check = doubtful[0].decode(best, "replace") if doubtful else ""
    return Guess(best, _PAGES[best].language, word_to_check)


def _own_page() -> str:
    """Return the page that Excel writes on this computer. Only Windows says so, and elsewhere the language tells."""
    with suppress(LookupError):
        name = codecs.lookup(locale.getencoding()).name
        if name in _PAGES:
            return name
    setting = os.environ.get("LC_ALL") or os.environ.get("LC_CTYPE") or os.environ.get("LANG") or ""
    place = setting.partition(".")[0]
    language = place.partition("_")[0]
    for name, page in _PAGES.items():
        if place in page.users.split() or language in page.users.split():
            return name
    return ""


def _oddness(words: list[bytes], name: str, is_own: bool) -> float:
    """Count the signs that this is the wrong page."""
    if not _PAGES[name].everyday:
        return sum(_word_oddness(word.decode(name, "replace")) for word in words)
    return 0 if _fits_two_byte_page(words, name, is_own) else math.inf


def _fits_two_byte_page(words: list[bytes], name: str, is_own: bool) -> bool:
    """Return whether the text could be in this East Asian code page.

    Nearly any bytes make two-byte letters, so all must be everyday ones, or half on the page's own computers.
    """
    page = _PAGES[name]
    joined = b" ".join(words)
    text = joined.decode(name, "replace")
    expected = re.compile(f"[\u3000-\u303f\uff01-\uff5e{page.letters}]")
    wide = [letter for letter in text if not letter.isascii()]
    everyday = [letter for letter in wide if expected.match(letter) and letter.encode(page.everyday, "ignore")]
    if is_own:
        inside_a_latin_word = re.search("[a-z][^ -~][a-z]", text)
        return "\ufffd" not in text and 2 * len(everyday) >= len(wide) and not inside_a_latin_word
    high_bytes = sum(1 for byte in joined if byte > 127)
    return len(everyday) == len(wide) and 2 * high_bytes > sum(map(len, words))


def _word_oddness(word: str) -> int:
    letters = re.sub(r"[@\[-`{-~]", "", word).strip(_OUTER_SIGNS)
    symbols = [one for one in letters if unicodedata.category(one)[0] not in "LM" and one not in _INNER_SIGNS]
    not_latin = [one for one in letters if "\u0370" <= one < "\u1000"]
    mixes_alphabets = 0 < len(not_latin) < len(letters)
    is_all_accents = not not_latin and len(letters) > 2 and not any(one.isascii() for one in letters)
    has_a_capital_inside = any(a.islower() and b.isupper() and not b.isascii() for a, b in pairwise(letters))
    return len(symbols) + [mixes_alphabets, is_all_accents, has_a_capital_inside].count(True)


def _rarity(words: list[bytes], name: str) -> float:
    """Rate the words from 0, for everyday ones, to 1. Chinese bytes soon break Korean or Cyrillic spelling."""
    texts = [word.decode(name, "replace") for word in words]
    wide = [letter for text in texts for letter in text if not letter.isascii()]
    if name == "cp949":
        rare = {letter for letter in wide if _is_rare_syllable(letter)}
        usual = set(wide) - rare
        return 0.1 if len(usual) - len(rare) >= 3 else 0.4  # It is just under, or just over, that of Chinese.
    if name in _FREQUENT_BYTES:
        return _LEAST_RARITY[name] + _share(letter.encode(name)[0] not in _FREQUENT_BYTES[name] for letter in wide) / 2
    if name == "cp1251":
        return _share(not _is_spelt_like_cyrillic(text) for text in texts)
    return _share(not re.search("[A-Za-z]", text) and len(text) > 1 for text in texts)


def _is_rare_syllable(letter: str) -> bool:
    """Return whether a Korean syllable has a doubled or compound consonant, or a seldom used vowel."""
    sounds = " ".join(unicodedata.name(part, "") for part in unicodedata.normalize("NFD", letter))
    rare_end = re.search(r"JONGSEONG (?!(KIYEOK|NIEUN|RIEUL|MIEUM|PIEUP|IEUNG)$)", sounds)
    return bool(rare_end or re.search(r"SSANG|JUNGSEONG (YAE|WAE|WE)\b|JUNGSEONG (YE|YO|YU|YI|WI|OE) J", sounds))


def _is_spelt_like_cyrillic(word: str) -> bool:
    return (word.islower() or word.istitle() or word.isupper()) and not _UNLIKE_CYRILLIC.search(word.lower())


def _share(flags: Iterable[bool]) -> float:
    counted = list(flags)
    return sum(counted) / max(1, len(counted))
