"""The kinds of record that this program knows, by name."""

from comarc_server.errors import ComarcError
from comarc_server.profiles.bibliographic.kind import BibliographicProfile
from comarc_server.profiles.kind import KindProfile
from comarc_server.settings.database import DatabaseSettings

KINDS: dict[str, type[KindProfile]] = {kind.name: kind for kind in (BibliographicProfile,)}
DEFAULT_KIND = BibliographicProfile.name


def make_profile(settings: DatabaseSettings, kind: str = DEFAULT_KIND) -> KindProfile:
    """Return the profile of the named kind of record, under these settings."""
    if kind not in KINDS:
        raise ComarcError(f"this version of comarc-server knows no {kind} records, only {', '.join(KINDS)}")
    return KINDS[kind](settings)
