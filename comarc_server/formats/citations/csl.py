"""CSL-JSON, which Zotero, Pandoc and every CSL processor read."""

import json

from comarc_server.conversion.citation import Citation, Name


def write_csl(citation: Citation) -> str:
    item = {
        "id": citation.id,
        "type": citation.type.csl,
        "title": citation.title,
        "author": list(map(_write_name, citation.list_names("author"))),
        "editor": list(map(_write_name, citation.list_names("editor"))),
        "translator": list(map(_write_name, citation.list_names("translator"))),
        "issued": citation.year and {"date-parts": [[int(citation.year)]]},
        "edition": citation.edition,
        "publisher-place": citation.place,
        "publisher": citation.publisher,
        "collection-title": citation.series,
        "collection-number": citation.series_number,
        "container-title": citation.host,
        "volume": citation.volume,
        "issue": citation.issue,
        "page": citation.pages,
        "genre": citation.thesis,
        "ISBN": citation.isbn,
        "ISSN": citation.issn,
        "DOI": citation.doi,
        "URL": citation.url,
        "language": citation.language,
        "abstract": citation.abstract,
        "keyword": "; ".join(citation.keywords),
    }
    return json.dumps({name: value for name, value in item.items() if value}, ensure_ascii=False)


def _write_name(name: Name) -> dict[str, str]:
    return {"family": name.family, "given": name.given} if name.given else {"literal": name.family}
