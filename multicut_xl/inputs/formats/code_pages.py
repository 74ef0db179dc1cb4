"""This module guesses which code page a few names are in.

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
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple


class _Page(NamedTuple):
    """This describes a code page. Windows writes it in its `locales`. Other computers try it only if it `is_common`.

    The Western page lists no locales.

    A page of two-byte letters has two more fields. `letters` is the range of Unicode that its language is written in.
    `everyday_codec` is its basic character set, such as the older one that it extends. Those letters count as everyday.
    """

    language: str
    locales: tuple[str, ...] = ()
    everyday_codec: str = ""
    letters: str = ""
    is_common: bool = True


class Guess(NamedTuple):
    """A guess names the likeliest page. If there is doubt, `word_to_check` is a word that a wrong page would garble."""

    page: str
    language: str
    word_to_check: str


_HAN = "\u4e00-\u9fff"
_HANGUL = "\uac00-\ud7a3"
_KANA = "\u3040-\u30ff"
_EAST_ASIAN_SIGNS = "\u3000-\u303f\uff01-\uff5e"
_WESTERN = "cp1252"
_CENTRAL_EUROPEAN = "cp1250"
_CYRILLIC = "cp1251"
_KOREAN = "cp949"
_PAGES = {
    _WESTERN: _Page("Western European"),
    _CENTRAL_EUROPEAN: _Page("Central European", ("pl", "cs", "sk", "hu", "sl", "hr", "ro", "sq", "bs")),
    _CYRILLIC: _Page("Cyrillic", ("ru", "uk", "be", "bg", "mk", "sr", "kk")),
    "mac-roman": _Page("Mac"),
    "cp850": _Page("DOS"),
    _KOREAN: _Page("Korean", ("ko",), "euc_kr", _HANGUL),
    "cp950": _Page("Traditional Chinese", ("zh_TW", "zh_HK", "zh_MO"), "big5", _HAN),
    "gbk": _Page("Chinese", ("zh",), "gb2312", _HAN),
    "cp932": _Page("Japanese", ("ja",), "cp932", _KANA + _HAN),
    "cp1253": _Page("Greek", ("el",), is_common=False),
    "cp1254": _Page("Turkish", ("tr", "az"), is_common=False),
    "cp1255": _Page("Hebrew", ("he",), is_common=False),
    "cp1256": _Page("Arabic", ("ar", "fa", "ur"), is_common=False),
    "cp1257": _Page("Baltic", ("lt", "lv", "et"), is_common=False),
    "cp874": _Page("Thai", ("th",), is_common=False),
}

# A two-byte letter may end in any ASCII byte from @ on, so a word takes in the signs among those bytes too.
_WORD = re.compile(rb"[@-~\x80-\xff]+")
_ASCII_SIGN_IN_WORD = re.compile(r"[@\[-`{-~]")
_UNDECODABLE = "\ufffd"  # Python puts this in place of bytes that are no letter of the page.
_NON_ASCII_INSIDE_LATIN_WORD = re.compile("[a-z][^ -~][a-z]")
_GREEK_TO_THAI_LETTER = re.compile("[\u0370-\u0fff]")  # Cyrillic, Hebrew and Arabic lie in this range too.
# These signs may stand at either end of a word, such as a degree, a fraction, a currency or a quotation mark.
_OUTER_SIGNS = "\xa0\xb0\xb2\xb5\xbc\xbd\xbe\xd7\xa3\xae\u20ac\u2013\u2014\u2018\u2019\u201c\u201d\u2122"
_INNER_SIGNS = "\xa0\u2013\u2019"  # A hard space, a dash or an apostrophe may stand inside a word.

_VOWELS = "аеёиоуыэюяіїє"
_CYRILLIC_MISSPELLINGS = (
    "[^а-яёіїє]",  # A letter is neither Russian nor Ukrainian.  # noqa: RUF001
    "^[ъьы]",  # No word starts with these letters.
    f"[{_VOWELS}й][ъьы]",  # Nor do they follow a vowel.
    f"[^{_VOWELS}ьъ]{{4}}",  # Four consonants stand in a row.
    f"[^{_VOWELS}]й",  # A short I follows a consonant.
)
_CYRILLIC_MISSPELLING = re.compile("|".join(_CYRILLIC_MISSPELLINGS))

# These match Unicode's names for the sounds of a Korean syllable. JUNGSEONG is its vowel, and JONGSEONG its ending.
_RARE_KOREAN_SOUNDS = (
    r"SSANG",  # A consonant is doubled.
    r"JONGSEONG (?!(KIYEOK|NIEUN|RIEUL|MIEUM|PIEUP|IEUNG)$)",  # The ending is none of the six usual ones.
    r"JUNGSEONG (YAE|WAE|WE)\b",  # The vowel is seldom used.
)

# For each page of Chinese characters, these are the first bytes of its frequent characters.
_FREQUENT_FIRST_BYTES = {"gbk": range(0xB0, 0xD8), "cp932": range(0x81, 0x99), "cp950": range(0xA4, 0xC7)}
# Chinese has no rules of spelling to show, so its rarity starts at a level that true Korean or Cyrillic stays under.
# The hundredths only break ties: simplified Chinese comes first, then Japanese, then traditional Chinese.
_LEAST_RARITY = {"gbk": 0.25, "cp932": 0.26, "cp950": 0.27}
_RARITY_OF_INFREQUENT = 0.5  # With no frequent character, this lifts the rarity above `_RARITY_ABOVE_CHINESE`.
_RARITY_BELOW_CHINESE = 0.1
_RARITY_ABOVE_CHINESE = 0.4
_LEAD_OF_USUAL_SYLLABLES = 3  # Words pass for Korean if they have so many more usual syllables than rare ones.


def code_page(sample: bytes) -> Guess:
    """Guess the code page of a text that is not UTF-8, from those of its words that are not plain ASCII.

    The pages that garble the words least are the candidates. This computer's own page wins if it is one of them.
    Otherwise the page wins in which the words look most like everyday ones.
    """
    distinct_words = dict.fromkeys(_WORD.findall(sample))
    words = [word for word in distinct_words if not word.isascii()]
    own_page_name = _own_page()
    page_names = [name for name, page in _PAGES.items() if page.is_common or name == own_page_name]
    garbling = {name: _garbling(words, name, is_own_page=name == own_page_name) for name in page_names}
    least_garbling = min(garbling.values())
    candidates = [name for name in page_names if garbling[name] == least_garbling]
    best = own_page_name
    if own_page_name not in candidates:
        best = min(candidates, key=lambda name: _rarity(words, name))

    # Any guess may be wrong, so the planner gets a word to check. Only flawless Western European is nearly sure.
    is_flawless_western = best == _WESTERN and least_garbling == 0
    doubtful_words = _doubtful_western_words(words, candidates) if is_flawless_western else words
    word_to_check = doubtful_words[0].decode(best, "replace") if doubtful_words else ""
    return Guess(best, _PAGES[best].language, word_to_check)


def _doubtful_western_words(words: list[bytes], candidates: list[str]) -> list[bytes]:
    """Return the words that would read differently in Central European, if that page is a candidate too.

    No other page could be mistaken for flawless Western European.
    """
    if _CENTRAL_EUROPEAN not in candidates:
        return []
    return [word for word in words if word.decode(_CENTRAL_EUROPEAN) != word.decode(_WESTERN)]


def _own_page() -> str:
    """Return the page that Excel writes on this computer, or "" if that is not known.

    Windows names the page itself. Elsewhere the locale tells: `pl_PL.UTF-8` means Central European.
    """
    with suppress(LookupError):
        system_page = codecs.lookup(locale.getencoding()).name
        if system_page in _PAGES:
            return system_page
    locale_name = _locale_setting().partition(".")[0]
    language = locale_name.partition("_")[0]
    for name, page in _PAGES.items():
        if locale_name in page.locales or language in page.locales:
            return name
    return ""


def _locale_setting() -> str:
    """Return the locale that the environment sets, such as `pl_PL.UTF-8`, or "" if it sets none."""
    for variable in ("LC_ALL", "LC_CTYPE", "LANG"):
        if os.environ.get(variable):
            return os.environ[variable]
    return ""


def _garbling(words: list[bytes], page_name: str, is_own_page: bool) -> float:
    """Count the flaws that the words show when read in this page.

    A page of two-byte letters gets 0 if the words fit it, and infinity if they do not.
    """
    has_two_byte_letters = bool(_PAGES[page_name].everyday_codec)
    if has_two_byte_letters:
        return 0 if _fits_two_byte_page(words, page_name, is_own_page) else math.inf
    return sum(_count_flaws(word.decode(page_name, "replace")) for word in words)


def _fits_two_byte_page(words: list[bytes], page_name: str, is_own_page: bool) -> bool:
    """Return whether the words could be in this East Asian code page.

    Nearly any bytes make two-byte letters, so the test is strict, unless this is the computer's own page.
    """
    content = b" ".join(words)
    text = content.decode(page_name, "replace")
    non_ascii_letters = [letter for letter in text if not letter.isascii()]
    everyday_count = _count_everyday_letters(non_ascii_letters, _PAGES[page_name])
    if is_own_page:
        is_garbled = _UNDECODABLE in text or _NON_ASCII_INSIDE_LATIN_WORD.search(text)
        return not is_garbled and everyday_count >= len(non_ascii_letters) / 2
    byte_count = sum(len(word) for word in words)
    ascii_count = sum(len(word.decode("ascii", "ignore")) for word in words)
    is_mostly_not_ascii = ascii_count < byte_count / 2  # A Latin word with an accent in it is mostly ASCII.
    return is_mostly_not_ascii and everyday_count == len(non_ascii_letters)


def _count_everyday_letters(letters: list[str], page: _Page) -> int:
    """Count the letters that are of the page's language, and are in its basic character set, `everyday_codec`."""
    of_the_language = re.compile(f"[{_EAST_ASIAN_SIGNS}{page.letters}]")
    count = 0
    for letter in letters:
        if of_the_language.match(letter) and letter.encode(page.everyday_codec, "ignore"):
            count += 1
    return count


def _count_flaws(word: str) -> int:
    """Count what suggests that a word was read in the wrong page, such as the symbol in `Gr÷sse`."""
    letters = _ASCII_SIGN_IN_WORD.sub("", word).strip(_OUTER_SIGNS)
    flaws = sum(1 for letter in letters if _is_symbol(letter))

    non_latin_letters = _GREEK_TO_THAI_LETTER.findall(letters)
    mixes_alphabets = non_latin_letters and len(non_latin_letters) < len(letters)
    if mixes_alphabets:
        flaws += 1

    has_ascii = any(letter.isascii() for letter in letters)
    is_all_accents = len(letters) > 2 and not non_latin_letters and not has_ascii
    if is_all_accents:  # Cyrillic that is read in a Latin page looks like this.
        flaws += 1

    if _has_accented_capital_inside(letters):
        flaws += 1
    return flaws


def _is_symbol(character: str) -> bool:
    """Return whether a character has no place inside a word."""
    is_letter_or_accent = unicodedata.category(character).startswith(("L", "M"))
    return not is_letter_or_accent and character not in _INNER_SIGNS


def _has_accented_capital_inside(word: str) -> bool:
    """Return whether a capital that is not ASCII follows a small letter, as in `cafÉ`."""
    capitals_inside = [letter for before, letter in pairwise(word) if before.islower() and letter.isupper()]
    return any(not capital.isascii() for capital in capitals_inside)


def _rarity(words: list[bytes], page_name: str) -> float:
    """Rate how unusual the words are when read in this page, from 0 for everyday words to 1.

    This breaks a tie between pages. Chinese that is read as Korean or Cyrillic, for example, is oddly spelt.
    """
    texts = [word.decode(page_name, "replace") for word in words]
    non_ascii_letters = [letter for letter in "".join(texts) if not letter.isascii()]
    if page_name == _KOREAN:
        return _korean_rarity(set(non_ascii_letters))
    if page_name in _FREQUENT_FIRST_BYTES:
        return _chinese_or_japanese_rarity(non_ascii_letters, page_name)
    if page_name == _CYRILLIC:
        misspelt = [text for text in texts if not _is_spelt_like_cyrillic(text)]
        return _share(misspelt, texts)
    # The other pages are taken for Latin ones, in which a word of accented letters alone is rare.
    without_latin = [text for text in texts if len(text) > 1 and not re.search("[A-Za-z]", text)]
    return _share(without_latin, texts)


def _korean_rarity(syllables: set[str]) -> float:
    """Rate Korean syllables: as less rare than Chinese if usual ones clearly outnumber rare ones, else as rarer."""
    rare = {syllable for syllable in syllables if _is_rare_syllable(syllable)}
    usual = syllables - rare
    if len(usual) - len(rare) >= _LEAD_OF_USUAL_SYLLABLES:
        return _RARITY_BELOW_CHINESE
    return _RARITY_ABOVE_CHINESE


def _chinese_or_japanese_rarity(characters: list[str], page_name: str) -> float:
    """Rate how unusual Chinese or Japanese characters are: the fewer of them are frequent ones, the higher.

    These pages list their frequent characters together, so a character's first byte tells whether it is one.
    """
    first_bytes = [character.encode(page_name)[0] for character in characters]
    infrequent = [byte for byte in first_bytes if byte not in _FREQUENT_FIRST_BYTES[page_name]]
    return _LEAST_RARITY[page_name] + _RARITY_OF_INFREQUENT * _share(infrequent, first_bytes)


def _is_rare_syllable(syllable: str) -> bool:
    """Return whether a Korean syllable has a doubled consonant, or a seldom used vowel or ending."""
    sounds = unicodedata.normalize("NFD", syllable)
    sound_names = " ".join(unicodedata.name(sound, "") for sound in sounds)
    return any(re.search(rare_sound, sound_names) for rare_sound in _RARE_KOREAN_SOUNDS)


def _is_spelt_like_cyrillic(word: str) -> bool:
    """Return whether a word has its capitals in usual places, and breaks no rule of Russian or Ukrainian spelling."""
    has_usual_case = word.islower() or word.istitle() or word.isupper()
    return has_usual_case and not _CYRILLIC_MISSPELLING.search(word.lower())


def _share(part: Sequence[object], whole: Sequence[object]) -> float:
    return len(part) / len(whole) if whole else 0.0
