"""The kinds of record that this program knows, by name."""

from comarc_server.conversion.targets import Format
from comarc_server.errors import ComarcError
from comarc_server.profiles.authority.kind import AuthorityProfile
from comarc_server.profiles.bibliographic.kind import BibliographicProfile
from comarc_server.profiles.kind import KindProfile
from comarc_server.records.model import Kind
from comarc_server.settings.database import DatabaseSettings

KINDS: dict[str, type[KindProfile]] = {kind.name: kind for kind in (BibliographicProfile, AuthorityProfile)}
DEFAULT_KIND = BibliographicProfile.name


def make_profile(settings: DatabaseSettings, kind: str = DEFAULT_KIND) -> KindProfile:
    """Return the profile of the named kind of record, under these settings."""
    if kind not in KINDS:
        raise ComarcError(f"this version of comarc-server knows no {kind} records, only {', '.join(KINDS)}")
    return KINDS[kind](settings)


def check_format(kind: Kind, format: Format) -> None:
    """Refuse a format that records of this kind do not have."""
    formats = KINDS[kind].formats
    if format not in formats and format is not Format.ORIGINAL:
        raise ComarcError(f"{kind} records have no format {format}; use {', '.join(formats)}")
