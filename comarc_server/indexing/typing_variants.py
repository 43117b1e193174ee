"""Other ways in which people type the same words, before any folding.

A record is indexed in each of its variants, and a search term is searched in each of its own.
"""

import re
from functools import lru_cache

from comarc_server.records.model import NON_SORT_END

_LETTER = r"[^\W\d_]"
_APOSTROPHES = "'’‘`´ʼʻ׳״"
_INSIDE_A_WORD = re.compile(
    rf"[{_APOSTROPHES}·](?<=\w.)(?=\w)"
    # A hyphen between two numbers is a range.
    rf"|[-‐‑](?:(?<={_LETTER}.)(?=\w)|(?<=\w.)(?={_LETTER}))"
    rf"|\.(?<=\b{_LETTER}.)(?={_LETTER}\b)"
    rf"|[][()](?<={_LETTER}.)(?={_LETTER})"
    r"|[.,\xa0\u202f\u2009](?<=[0-9].)(?=[0-9]{3}\b)| (?<=[0-9].)(?=000\b)"
)
_MAY_BE_INSIDE_A_WORD = re.compile(rf"[-‐‑.,·()[\]{_APOSTROPHES}\xa0\u202f\u2009]\w| 000")
# In Arabic and Hebrew, the article is written as part of its word.
_ATTACHED_ARTICLE = re.compile(rf"(?<=\w){NON_SORT_END}(?=\w)")
_SIGNED_NAME = re.compile(rf"(?:(?<={_LETTER}) ?\+\+|(?<=\b{_LETTER})[#♯+])(?![\w+#])")
_SIGN_NAMES = {"++": "plusplus", "+": "plus", "#": "sharp", "♯": "sharp"}
_LATIN_BESIDE_CYRILLIC = re.compile("[A-Za-z][\u0400-\u04ff]|[\u0400-\u04ff][A-Za-z]")
_LATIN, _CYRILLIC = "aceijopsxyABCEHIJKMOPSTXY", "асеіјорѕхуАВСЕНІЈКМОРЅТХУ"
_TO_CYRILLIC, _TO_LATIN = str.maketrans(_LATIN, _CYRILLIC), str.maketrans(_CYRILLIC, _LATIN)
_WORD = re.compile(r"\w+")


def list_variants(text: str) -> list[str]:
    """List a text, and then each other way to type it."""
    variants = [text]
    if _MAY_BE_INSIDE_A_WORD.search(text) and (joined := _INSIDE_A_WORD.sub("", text)) != text:
        variants.append(joined)
    if NON_SORT_END in text and (apart := _ATTACHED_ARTICLE.sub(" ", text)) != text:
        variants.append(apart)
    if (named := name_signs(text)) != text:
        variants.append(named)
    if not text.isascii() and _LATIN_BESIDE_CYRILLIC.search(text):
        variants += [_WORD.sub(lambda word: _use_one_script(word[0]), variant) for variant in variants]
    return variants


def name_signs(text: str) -> str:
    """Spell out the signs that make a name, so that `C++` and `C#` are words of their own."""
    if "+" not in text and "#" not in text and "♯" not in text:
        return text
    return _SIGNED_NAME.sub(lambda found: _SIGN_NAMES[found[0].strip()], text)


@lru_cache(maxsize=1024)
def _use_one_script(word: str) -> str:
    """Replace the letters that only look like those of the word's own script."""
    latin = [letter for letter in word if letter.isascii() and letter.isalpha()]
    cyrillic = [letter for letter in word if "\u0400" <= letter <= "\u04ff"]
    # A letter without a look-alike shows the script. Otherwise most letters do.
    latin_score = sum(letter not in _LATIN for letter in latin), len(latin)
    cyrillic_score = sum(letter not in _CYRILLIC for letter in cyrillic), len(cyrillic)
    if not latin or not cyrillic:
        return word
    return word.translate(_TO_LATIN if latin_score > cyrillic_score else _TO_CYRILLIC)
