"""Brings the gettext catalogues in config/locales/ up to date with the English texts: `make translations`."""

import tomllib
from pathlib import Path

from babel.messages import Catalog, pofile
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_dir

import comarc_server
from comarc_server.locales import CATALOGUES, ENGLISH, LOCALE_CODES
from comarc_server.rules import CONFIG

_SOURCES = [("**.py", "python"), ("**/templates/*.html", "jinja2.ext:babel_extract")]
_KEYWORDS = {name: DEFAULT_KEYWORDS[name] for name in ("_", "gettext", "ngettext", "pgettext")} | {
    "say": None,
    "Mistake": None,
}
# Each table, and the paths to the labels in it that readers see. `*` is every key or item.
_LABELS = {
    "web": "facets.*.label kinds.*.examples.*.meaning kinds.*.sorts.* kinds.*.search_hint kinds.*.links.*.label"
    " kinds.*.fields.*.label serializations.text.label",
    "demo": "*.title *.notice",
    "bibliographic/bibliography": "words.* indexes.*.title",
    "typologies": "*.0",
    "bibliographic/indexes": "phrases.MATERIAL.from.*.text words.*.label phrases.*.label",
    "authority/indexes": "words.*.label phrases.*.label",
    "authority/headings": "types.*.name relations.*.words",
    "holdings": "availability.*.label counts.*",
    "holdings-layouts": "*.*.statuses.*.label",
}


def _follow(value, path):
    if not path:
        yield value
    elif isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            if path[0] in ("*", str(key)):
                yield from _follow(inner, path[1:])


def extract_messages():
    """Every English text that a reader may see in another language."""
    messages = Catalog()
    for file, _, message, _, context in extract_from_dir(
        Path(comarc_server.__file__).parent, _SOURCES, keywords=_KEYWORDS
    ):
        messages.add(message, locations=[(f"comarc_server/{file}", None)], context=context)
    for name, paths in _LABELS.items():
        table = tomllib.loads((CONFIG / f"{name}.toml").read_text(encoding="utf-8"))
        for label in (label for path in paths.split() for label in _follow(table, path.split("."))):
            messages.add(label, locations=[(f"config/{name}.toml", None)])
    return messages


def read_catalogues():
    for code in LOCALE_CODES:
        if code != ENGLISH:
            with (path := CATALOGUES / f"{code.replace('-', '_')}.po").open("rb") as file:
                yield path, pofile.read_po(file)


if __name__ == "__main__":
    english = extract_messages()
    for path, catalogue in read_catalogues():
        catalogue.update(english, no_fuzzy_matching=True, update_creation_date=False)
        with path.open("wb") as file:
            pofile.write_po(file, catalogue, width=110, ignore_obsolete=True)
        print(f"{path.name}: {sum(not message.string for message in catalogue)} to translate")
