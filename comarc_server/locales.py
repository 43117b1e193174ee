"""The languages of the web page and of bibliographies. Their gettext catalogues are in config/locales/.

The catalogues are read as they stand, so a correction needs no compiling. Babel knows the rest: the forms
of numbers and dates, and the names of languages and countries.
"""

import re
from datetime import date
from functools import cache, cached_property
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from typing import Literal, cast, get_args

from comarc_server.rules import CONFIG, read_rules

LocaleCode = Literal["en", "sl", "sr-Cyrl", "sr-Latn", "bs", "mk", "bg", "sq"]
LOCALE_CODES: tuple[LocaleCode, ...] = get_args(LocaleCode)
ENGLISH: LocaleCode = "en"
CATALOGUES = CONFIG / "locales"

_PREFERENCE = re.compile(r"\s*([A-Za-z0-9_-]+)\s*(?:;\s*q\s*=\s*([01](?:\.[0-9]*)?))?\s*")
_LONGEST_HEADER = 500


class Locale:
    """One language, in one script."""

    def __init__(self, code: LocaleCode) -> None:
        import babel

        self.code = code
        self._babel = babel.Locale.parse("en-GB" if code == ENGLISH else code, sep="-")

    @cached_property
    def translations(self) -> NullTranslations:
        if self.code == ENGLISH:
            return NullTranslations()
        from babel.messages import mofile, pofile

        with (CATALOGUES / f"{self.code.replace('-', '_')}.po").open("rb") as file:
            mofile.write_mo(compiled := BytesIO(), pofile.read_po(file), use_fuzzy=False)
        return GNUTranslations(BytesIO(compiled.getvalue()))

    def gettext(self, message: str) -> str:
        """Translate a message, or a label from config/. Any other text stays as it is."""
        return message and self.translations.gettext(message)

    def ngettext(self, singular: str, plural: str, count: int) -> str:
        return self.translations.ngettext(singular, plural, count)

    def write_number(self, number: int) -> str:
        from babel.numbers import format_decimal

        return format_decimal(number, locale=self._babel)

    def write_date(self, day: date) -> str:
        from babel.dates import format_date

        return format_date(day, "long", self._babel)

    def name_language(self, code: str) -> str:
        """Name a language by its MARC code. A code that is not known stays."""
        from pycountry import languages

        code = code.strip().lower()
        language = languages.get(bibliographic=code) or languages.get(alpha_3=code)
        if not language:
            return code
        names = self._babel.languages
        return str(names.get(getattr(language, "alpha_2", language.alpha_3), language.name))

    def name_country(self, code: str) -> str:
        """Name a country by COMARC's three letters. A code that is not known stays."""
        known = _read_countries().get(code.strip().lower())
        return str(self._babel.territories.get(known[0], code)) if known else code


@cache
def load_locale(code: LocaleCode = ENGLISH) -> Locale:
    return Locale(code)


def match_locale(tag: str) -> LocaleCode | None:
    """Find our locale for a tag such as `sl-SI` or `sr_RS@latin`. Plain `sr` is Cyrillic."""
    language, *rest = re.split("[-_@.]", tag.strip().lower())
    if language == "sr":
        is_latin = "cyrl" not in rest and not {"latn", "latin", "me"}.isdisjoint(rest)
        return "sr-Latn" if is_latin else "sr-Cyrl"
    return cast(LocaleCode, language) if language in LOCALE_CODES else None


def choose_locale(accept_language: str) -> LocaleCode | None:
    """Choose the locale that an Accept-Language header prefers, if it accepts any of ours."""
    found = filter(None, map(_PREFERENCE.fullmatch, accept_language[:_LONGEST_HEADER].split(",")))
    preferences = sorted(((float(one[2] or 1), one[1]) for one in found), key=lambda pair: -pair[0])
    return next(filter(None, (match_locale(tag) for weight, tag in preferences if weight)), None)


@cache
def _read_countries() -> dict[str, list[str]]:
    return read_rules("countries", dict[str, list[str]])
