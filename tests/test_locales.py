import re

import pytest

from comarc_server.locales import LOCALE_CODES, choose_locale, load_locale
from comarc_server.server.http.web.config import web_config
from tools.translations import extract_messages, read_catalogues


def placeholders(text):
    return sorted(re.findall(r"%(?:\(\w+\)s)?", text))


def test_every_catalogue_has_every_text_with_its_placeholders():
    english = {(message.context, message.id) for message in extract_messages() if message.id}
    for path, catalogue in read_catalogues():
        messages = [message for message in catalogue if message.id]
        assert {(message.context, message.id) for message in messages} == english, "run make translations"
        for message in messages:
            original, texts = (
                (message.id[0], message.string) if message.pluralizable else (message.id, [message.string])
            )
            assert len(texts) == (catalogue.num_plurals if message.pluralizable else 1)
            for text in texts:
                assert text, f"{path.name}: {original}"
                assert placeholders(text) == placeholders(original), f"{path.name}: {original}"
                assert not {*'<>"&'} & {*text}, f"{path.name}: the page takes a translation as HTML: {text}"


def test_the_switch_offers_every_locale():
    assert tuple(web_config().languages) == LOCALE_CODES


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("en", "hit hits hits hits hits hits hits"),
        ("sl", "zadetek zadetka zadetki zadetkov zadetkov zadetkov zadetka"),
        ("sr-Latn", "pogodak pogotka pogotka pogodaka pogodaka pogodak pogotka"),
        ("sr-Cyrl", "погодак поготка поготка погодака погодака погодак поготка"),
        ("mk", "резултат резултати резултати резултати резултати резултат резултати"),
        ("bg", "резултат резултата резултата резултата резултата резултата резултата"),
    ],
)
def test_plurals(code, words):
    forms = [
        load_locale(code).ngettext("%(count)s hit", "%(count)s hits", count)
        for count in (1, 2, 3, 5, 11, 21, 102)
    ]
    assert [form.split()[1] for form in forms] == words.split()


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ("sl-SI,sl;q=0.9,en;q=0.8", "sl"),
        ("de, en;q=0.5, bg;q=0.7", "bg"),
        ("sr", "sr-Cyrl"),
        ("sr-Latn-RS", "sr-Latn"),
        ("sr-ME", "sr-Latn"),
        ("SQ-xk", "sq"),
        ("mk;q=0, bs;q=0.1", "bs"),
        ("de, *;q=0.1", None),
        ("../sl, sl;q=x, ;;", None),
    ],
)
def test_accept_language(header, code):
    assert choose_locale(header) == code


def test_languages_and_countries_by_their_marc_codes():
    slovene, bulgarian = load_locale("sl"), load_locale("bg")
    assert [slovene.name_language(code) for code in ("ger", "alb", "qqq")] == [
        "nemščina",
        "albanščina",
        "qqq",
    ]
    assert [bulgarian.name_country(code) for code in ("srb", "zzz")] == ["Сърбия", "zzz"]
