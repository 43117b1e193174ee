"""COinS: a citation as an OpenURL 1.0 query, which Zotero's button finds in a web page."""

from urllib.parse import urlencode

from comarc_server.conversion.citation import Citation

_BOOK_GENRES = ("book", "bookitem")


def write_coins(citation: Citation) -> str:
    genre, authors = citation.type.coins, citation.list_names("author")
    form = "book" if genre in _BOOK_GENRES else "journal" if genre else "dc"
    if genre:
        whole, is_part = "btitle" if form == "book" else "jtitle", genre in ("bookitem", "article")
        values = [
            ("genre", genre),
            ("atitle" if is_part else whole, citation.title),
            (whole, citation.host if is_part else ""),
            *(("au" if name.given else "aucorp", str(name)) for name in authors),
            ("edition", citation.edition),
            ("place", citation.place),
            ("pub", citation.publisher),
            ("series", citation.series),
            ("volume", citation.volume),
            ("issue", citation.issue),
            ("spage", citation.first_page),
            ("epage", citation.last_page),
            ("isbn", citation.isbn),
            ("issn", citation.issn),
        ]
    else:
        creators = (("creator", str(name)) for name in authors)
        values = [
            ("type", "document"),
            ("title", citation.title),
            *creators,
            ("publisher", citation.publisher),
        ]
    values += [("date", citation.year), ("language", citation.language)]
    return urlencode(
        [
            ("ctx_ver", "Z39.88-2004"),
            ("rft_val_fmt", f"info:ofi/fmt:kev:mtx:{form}"),
            *([("rft_id", f"info:doi/{citation.doi}")] if citation.doi else []),
            *((f"rft.{name}", text) for name, text in values if text),
        ]
    )
