"""The coded data of old books (140 and 141) that MARC 21 says in words: the support and the binding."""

from comarc_server.conversion.bibliographic.source import Source
from comarc_server.conversion.bibliographic.unimarc_to_marc21.tables import code_tables
from comarc_server.conversion.bibliographic.values import cataloguing_language
from comarc_server.conversion.tables import translate_phrase
from comarc_server.description.text import plain
from comarc_server.records.model import Field

# For each UNIMARC field: the MARC 21 field, and each list of terms with its positions in $a.
_NOTES = {
    "140": ("340", {"support": slice(20, 21)}),
    "141": (
        "563",
        {
            "binding_material": slice(0, 3),
            "binding": slice(3, 4),
            "binding_state": slice(5, 6),
            "book_state": slice(6, 8),
        },
    ),
}


def describe_old_book(source: Source) -> list[Field]:
    fields = []
    for field in source.unimarc.tagged(*_NOTES):
        tag, positions = _NOTES[field.tag]
        terms = (
            code_tables().terms[name].get(code)
            for name, at in positions.items()
            for code in field.value("a")[at]
        )
        words = [translate_phrase(term, cataloguing_language(source)) for term in terms if term]
        if words:
            source.log.recoded(field, "a")
            source.log.carried(field, "5" * (tag == "563"))
            copy = [("5", plain(code)) for code in field.values("5")[:1] if tag == "563"]
            fields.append(Field(tag, "  ", (("a", ", ".join(dict.fromkeys(words))), *copy)))
    return fields
