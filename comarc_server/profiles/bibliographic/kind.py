"""The profile of bibliographic records."""

from comarc_server.profiles.kind import KindProfile


class BibliographicProfile(KindProfile):
    """Bibliographic records, under the settings of one database."""

    name = "bibliographic"
    type_facet = "type"
