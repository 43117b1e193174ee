"""RIS, which EndNote, Zotero and Mendeley read."""

from comarc_server.conversion.citation import Citation

_NAME_TAGS = {"author": "AU", "editor": "ED", "translator": "A4"}


def write_ris(citation: Citation) -> str:
    has_host = bool(citation.host)
    lines = [
        ("TY", citation.type.ris),
        ("ID", citation.id),
        # A comma at the end tells a reader not to look for a forename in the name of a body.
        *(
            (_NAME_TAGS[name.role], str(name) if name.given or " " not in name.family else f"{name},")
            for name in citation.names
        ),
        ("TI", citation.title),
        ("T2", citation.host),
        ("T3" if has_host else "T2", citation.series),
        ("PY", citation.year),
        ("ET", citation.edition),
        ("CY", citation.place),
        ("PB", citation.publisher),
        ("VL", citation.volume if has_host else citation.series_number),
        ("IS", citation.issue),
        ("SP", citation.first_page),
        ("EP", citation.last_page),
        ("M3", citation.thesis),
        ("SN", citation.isbn or citation.issn),
        ("DO", citation.doi),
        ("UR", citation.url),
        ("LA", citation.language),
        ("AB", citation.abstract),
        *(("KW", keyword) for keyword in citation.keywords),
    ]
    return "".join(f"{tag}  - {text}\r\n" for tag, text in lines if text) + "ER  - \r\n"
