"""The [database] table, and each [databases.NAME] that differs from it."""

from typing import Annotated, Any, Literal, get_args

from msgspec import Meta

from comarc_server.locales import ENGLISH, LocaleCode
from comarc_server.rules import Table
from comarc_server.settings.formats import HoldingsSettings, WithheldSettings
from comarc_server.settings.oai import SetName, SetSettings

Readers = Literal["public", "user", "staff"]
READERS: tuple[Readers, ...] = get_args(Readers)
"""From the most people to the fewest."""


def name_rights(*, staff: bool, logged_in: bool) -> Readers:
    """Name the narrowest group of readers that an asker belongs to."""
    return "staff" if staff else "user" if logged_in else "public"


Code = Annotated[str, Meta(max_length=1)]


class SystemField(Table, frozen=True):
    """Which subfield of 000 holds what. COBISS does not publish the letters."""

    created: Annotated[Code, Meta(description="Subfield of 000 with the date of creation (DM)")] = ""
    changed: Annotated[Code, Meta(description="Subfield of 000 with the date of the last change (DR)")] = ""
    creator: Annotated[Code, Meta(description="Subfield of 000 with the creator (CR)")] = ""
    copier: Annotated[Code, Meta(description="Subfield of 000 with who copied the record (CY)")] = ""
    editor: Annotated[Code, Meta(description="Subfield of 000 with the last editor (RE)")] = ""


class DatabaseSettings(Table, frozen=True):
    """The settings of one database or view."""

    title: Annotated[str, Meta(description="Shown in explain and on the web page")] = ""
    contact: Annotated[str, Meta(description="Whom to write to about the database")] = ""
    notice: Annotated[str, Meta(description="A line at the top of every web page")] = ""
    locale: Annotated[
        LocaleCode,
        Meta(
            description="The language of bibliographies, and of the page if the browser asks for none of ours"
        ),
    ] = ENGLISH
    library_code: Annotated[str, Meta(description="The agency that issues the records")] = ""
    country: Annotated[str, Meta(pattern="^([A-Z]{2})?$", description="Its country (ISO 3166)")] = ""
    id_prefix: Annotated[str, Meta(description="What record ids are called: `COBISS.SI-ID`")] = ""
    authority_source: Annotated[
        str, Meta(description="The code before each authority number in MARC 21's $0; else the agency of 040")
    ] = ""
    link_source: Annotated[
        str, Meta(description="The code before each record number in MARC 21's $w; else the agency of 040")
    ] = ""
    readers: Annotated[Readers, Meta(description="Who may read it")] = "public"

    default_syntax: Annotated[
        Literal["unimarc", "usmarc", "xml", "opac", "sutrs"],
        Meta(description="Z39.50 record syntax when the client names none"),
    ] = "unimarc"
    default_schema: Annotated[str, Meta(description="XML schema when the client names none")] = "marcxml"
    opac_format: Annotated[
        Literal["marc21", "unimarc"], Meta(description="The bibliographic record inside an OPAC record")
    ] = "marc21"
    record_charset: Annotated[
        Literal["utf-8", "marc-8", "iso5426"],
        Meta(description="Character set of ISO 2709 records, unless one is negotiated"),
    ] = "utf-8"
    term_charset: Annotated[
        Literal["latin-1", "windows-1250", "windows-1251", "iso5426", "marc-8"],
        Meta(description="How to read a search term that is not UTF-8"),
    ] = "latin-1"

    undo_days: Annotated[float, Meta(ge=0, le=36500, description="How long `undo` can take a load back")] = 7
    refuse_large_removals: Annotated[
        bool, Meta(description="Refuse a load that would remove more than a tenth of the records")
    ] = False

    authorities: Annotated[
        str | tuple[str, ...],
        Meta(description="The authority database, or a list of them, whose other forms widen a search"),
    ] = ()

    libraries: Annotated[
        dict[str, str], Meta(description='The name of each library code: `{ 50003 = "City library" }`')
    ] = {}
    oai_sets: Annotated[
        dict[SetName, SetSettings],
        Meta(
            description='More sets for harvesters: `{ slovene = { query = "LA=slv", title = "In Slovene" } }`'
        ),
    ] = {}

    view_of: Annotated[str, Meta(description="The database whose records this one shows")] = ""
    view_query: Annotated[str, Meta(description="Shows only its hits (COBISS command language)")] = ""

    alphabet: Annotated[str, Meta(description="For sorting: a name, or the letters in order")] = "slovene"
    words: Annotated[dict[str, dict[str, Any]], Meta(description="Added or changed word indexes")] = {}
    phrases: Annotated[dict[str, dict[str, Any]], Meta(description="Added or changed phrase indexes")] = {}
    access_points: Annotated[
        dict[str, dict[str, Any]], Meta(description="Added or changed Bib-1 uses and CQL names")
    ] = {}
    departments: Annotated[
        dict[str, list[str]], Meta(description="Each department's sublocations, for the index DP")
    ] = {}
    system_field: SystemField = SystemField()
    withheld: WithheldSettings = WithheldSettings()
    holdings: HoldingsSettings = HoldingsSettings()

    @property
    def authority_names(self) -> tuple[str, ...]:
        names = (self.authorities,) if isinstance(self.authorities, str) else self.authorities
        return tuple(filter(None, names))

    def name_library(self, code: str) -> str:
        """Return a library's name, or its code if the settings give it none."""
        return next(
            (name for known, name in self.libraries.items() if known.casefold() == code.casefold()), code
        )

    def admits(self, rights: Readers) -> bool:
        """Tell whether an asker with these rights may read the database."""
        return READERS.index(self.readers) <= READERS.index(rights)
