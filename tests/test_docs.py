"""What the manual shows must work as it is written."""

import re

import pytest

from comarc_server.api import ComarcError, convert, open_catalogue
from comarc_server.rules import CONFIG
from tests.support.requirements import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)[1]


@pytest.fixture(scope="module")
def demo(shelve):
    return shelve((CONFIG / "demo.txt").read_bytes())


@pytest.mark.parametrize(
    "row",
    re.findall(r"^\| [^|`]+ \| `(.+)` \| `(.+)` \| `(.+)` \|$", text_of("docs/searching.md"), re.MULTILINE),
    ids=str,
)
def test_each_example_search_finds_the_same_in_the_three_languages(demo, row):
    cobiss, cql, pqf = row
    assert demo.ids(cobiss) == demo.ids(cql, "cql") == demo.ids(pqf, "pqf") != []


def test_the_example_of_a_site_s_indexes(shelve):
    settings = block("docs/indexes.md", "toml")
    shelf = shelve(
        {"1": "316 ## [a]Podpis | 334 ## [a]Prešernova nagrada [b]1950 | 996 #1 [d]lMl2"}, settings
    )
    assert (
        shelf.finds("podpis/EX AND AW=Prešernova* AND DP=08") == shelf.finds("local.award=1950", "cql") == "1"
    )


def test_the_example_of_databases_and_views(shelve):
    shelf = shelve({"1": "998 ## [b]50003", "2": "998 ## [b]50001"}, block("docs/settings.md", "toml"))
    assert [shelf.beside(view).finds("SI=5*") for view in ("Branch", "Marc8")] == ["1", "1 2"]


def test_every_path_that_the_architecture_names_exists():
    files = [
        path.as_posix() for top in ("comarc_server", "protocol", "config") for path in (ROOT / top).rglob("*")
    ]
    for path in re.findall(r"`([\w/-]+(?:\.py|\.toml|/))`", text_of("docs/architecture.md")):
        assert (ROOT / path).exists() or any(file.endswith(f"/{path.rstrip('/')}") for file in files), path


def test_the_example_of_the_python_api(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(block("docs/python-api.md", "python").replace("config/", f"{CONFIG.as_posix()}/"), {})
    assert "1234 ['Na klancu']" in capsys.readouterr().out


def test_a_mistake_in_a_call_of_the_python_api_is_named(tmp_path):
    with open_catalogue(tmp_path) as catalogue:
        with pytest.raises(ComarcError, match="nothing has been loaded"):
            catalogue.search("cankar")
        with pytest.raises(ComarcError, match="use cobiss, cql, pqf"):
            catalogue.search("cankar", language="sql")
    with pytest.raises(ComarcError, match="there is no format pdf"):
        next(convert(CONFIG / "demo.txt", to="pdf"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_every_page_is_in_the_readme():
    linked = set()
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text_of(page)):
            target = (page.parent / path).resolve() if path else page
            assert target.exists(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {path}#{anchor}"
            linked |= {target} if page.name == "README.md" else set()
    assert set(PAGES[1:]) - linked == set()
