"""Unicode's composed form (NFC), in a time that stays in step with the length of the text."""

from itertools import groupby
from unicodedata import combining, is_normalized, normalize

_SHORT_TEXT = 1000


def compose(text: str) -> str:
    """Return the text in NFC. Python sorts a run of diacritics in quadratic time, so we sort them first."""
    if len(text) > _SHORT_TEXT and not is_normalized("NFC", text):
        decomposed = "".join(normalize("NFD", character) for character in text)
        runs = groupby(decomposed, key=lambda character: combining(character) > 0)
        text = "".join("".join(sorted(run, key=combining)) for _, run in runs)
    return normalize("NFC", text)
