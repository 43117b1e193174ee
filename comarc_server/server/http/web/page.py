"""What every page has: the database it shows, links that stay in it, and its template."""

from collections.abc import Mapping
from functools import cache
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlencode

from comarc_server import __version__
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.hits import Hit
from comarc_server.errors import ComarcError
from comarc_server.locales import Locale, choose_locale, load_locale, match_locale
from comarc_server.profiles.registry import DEFAULT_KIND
from comarc_server.query.translator import Translator
from comarc_server.server.access.logins import find_translator, may_read
from comarc_server.server.http.context import RequestContext
from comarc_server.server.http.messages import HttpResponse
from comarc_server.server.http.web.config import KindConfig, web_config
from comarc_server.settings.file import DEFAULT_DATABASE

if TYPE_CHECKING:
    from jinja2 import Environment

HTML = "text/html; charset=utf-8"
# No script, and nothing from elsewhere, whatever a record or a query may hold.
POLICY = (
    "default-src 'none'; style-src 'self' 'unsafe-inline'; img-src data:; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

_NOT_PASSED_ON = ("x-username", "x-password", "login")
_LONGEST_PASSED_ON = 20_000


class Mistake(ComarcError):
    """A fault in the reader's request. The page shows it in the reader's language, and the log in English."""

    def __init__(self, message: str, status: HTTPStatus = HTTPStatus.BAD_REQUEST, **values: object) -> None:
        super().__init__(message % values)
        self.message, self.values = message, values
        self.status = status


class WebPage:
    """One request for a page, with the database that it shows."""

    def __init__(self, context: RequestContext) -> None:
        self.context = context
        self.databases = [
            database
            for database in context.service.catalogue.databases()
            if may_read(context.user, database.settings)
        ]
        """Those that this reader may see."""
        self.shown: Database | None = None
        self._switched = match_locale(self.given("lang"))
        self._accepted = choose_locale(context.request.headers.get("accept-language", ""))

    def open(self) -> None:
        first = next(iter(self.databases or self.context.service.catalogue.databases()), None)
        name = self.given("db") or (first.name if first else DEFAULT_DATABASE)
        self.context.details["database"] = name
        self.shown = self.context.open(name)

    @property
    def database(self) -> Database:
        assert self.shown is not None
        return self.shown

    @property
    def title(self) -> str:
        return self.name(self.shown) if self.shown else "comarc-server"

    def name(self, database: Database) -> str:
        if database.settings.title or database.name != DEFAULT_DATABASE:
            return self.locale.gettext(database.settings.title) or database.name
        return self.locale.gettext("Library catalogue")

    def label(self, database: Database) -> str:
        """Name a database in a list. Several may have one title, which then tells none of them apart."""
        is_shared = sum(one.settings.title == database.settings.title for one in self.databases) > 1
        return database.name if is_shared and database.name != DEFAULT_DATABASE else self.name(database)

    @property
    def locale(self) -> Locale:
        """The language that the reader has switched to, or else the browser's, or else the settings'."""
        settings = self.shown.settings if self.shown else self.context.service.settings.database
        return load_locale(self._switched or self._accepted or settings.locale)

    @property
    def languages(self) -> list[tuple[str, str, str]]:
        """The code and the name of each language, with the address of this page in it."""
        kept = {name: text for name, text in self.passed_on.items() if name not in _NOT_PASSED_ON}
        return [
            (code, name, f"?{query_string(kept | {'lang': code})}")
            for code, name in web_config().languages.items()
        ]

    @property
    def passed_on(self) -> dict[str, str]:
        """The parameters, for links to repeat. Very long ones would multiply the size of the page."""
        parameters = self.context.parameters
        return parameters if sum(map(len, (*parameters, *parameters.values()))) <= _LONGEST_PASSED_ON else {}

    def say(self, message: str, /, **values: object) -> str:
        """Translate a message, and fill in its values."""
        return self.locale.gettext(message) % values

    @property
    def translator(self) -> Translator:
        return find_translator(self.database, self.context.user)

    @property
    def kind_config(self) -> KindConfig:
        """What the page offers for the database's kind of record. A refusal may have no database."""
        return web_config().kinds[self.shown.profile.kind.name if self.shown else DEFAULT_KIND]

    @property
    def sru_url(self) -> str:
        return f"{self.context.request.origin}/{self.database.name}"

    @property
    def kept(self) -> dict[str, str]:
        """What every link and form carries along."""
        named = {"db": self.shown.name} if self.shown and self.shown.name != DEFAULT_DATABASE else {}
        return named | ({"lang": self._switched} if self._switched else {})

    def given(self, name: str) -> str:
        return self.context.parameters.get(name, "").strip()

    def number(self, name: str, default: int) -> int:
        text = self.given(name) or str(default)
        if not (text.isascii() and text.isdigit() and len(text) < 13 and int(text) > 0):
            raise Mistake("%(name)s takes a whole number from 1 up", name=name)
        return int(text)

    def link(self, path: str = "/", /, **parameters: object) -> str:
        query = query_string(self.kept | parameters)
        return f"{path}?{query}" if query else path

    def link_to(self, hit: Hit) -> str:
        """Return the address of a record's page, in whichever database it is."""
        return self.link(
            "/-/record", db="" if hit.database.name == DEFAULT_DATABASE else hit.database.name, id=hit.id
        )

    def render(self, template: str, status: HTTPStatus = HTTPStatus.OK, **values: Any) -> HttpResponse:
        text = _templates(self.locale).get_template(f"{template}.html").render(page=self, **values)
        return html_response(text, status)


def query_string(parameters: Mapping[str, object]) -> str:
    """Write a query string, without the parameters that are empty."""
    return urlencode({name: value for name, value in parameters.items() if value}, safe="*/:,")


def html_response(text: str, status: HTTPStatus = HTTPStatus.OK) -> HttpResponse:
    headers = {"Content-Security-Policy": POLICY, "Referrer-Policy": "same-origin", "Vary": "Accept-Language"}
    return HttpResponse(text.encode(errors="replace"), HTML, status, headers)


@cache
def _templates(locale: Locale) -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        extensions=["jinja2.ext.i18n"],
    )
    environment.install_gettext_translations(locale.translations, newstyle=True)  # type: ignore[attr-defined]
    environment.filters["translated"] = locale.gettext
    environment.filters["capitalized"] = lambda text: text[:1].upper() + text[1:]
    environment.globals["version"] = __version__
    environment.filters["grouped"] = locale.write_number
    return environment
