from concurrent.futures import ThreadPoolExecutor

import pymarc
import rispy
from playwright.sync_api import expect, sync_playwright

from tests.support.requirements import program
from tests.support.sru import STAFF


def in_chromium(steps):
    """Runs in a thread, since Playwright's event loop cannot start inside the reactor's."""

    def drive(server, chromium):
        with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as browser:
            steps(server, browser)

    def test(demo):
        with ThreadPoolExecutor(1) as thread:
            thread.submit(drive, demo, program("chromium", "chromium")).result()

    return test


@in_chromium
def test_from_a_search_to_a_download_without_javascript(demo, browser):
    page = browser.new_page(java_script_enabled=False)
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(demo.url)
    page.get_by_role("searchbox").fill("AU=Cankar*")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("6 hits")

    page.get_by_role("link", name="Slovenian").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("5 hits")
    page.get_by_role("link", name="Na klancu").click()
    expect(page.get_by_role("cell", name="reading room only")).to_be_visible()

    page.get_by_role("link", name="MARC 21").click()
    expect(page.locator("pre")).to_contain_text("245 10")
    with page.expect_download() as download:
        page.get_by_role("link", name="ISO 2709").click()
    (record,) = pymarc.MARCReader(download.value.path().read_bytes())
    assert (download.value.suggested_filename, record["001"].data) == ("1234-marc21.mrc", "1234")

    page.goto(f"{demo.url}/?q=hlapci")
    page.get_by_role("link", name="Make a bibliography").click()
    page.get_by_label("Title", exact=True).fill("Drame")
    page.get_by_role("button", name="Show to print").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Drame")
    assert all(url.startswith(demo.url) for url in requested)


@in_chromium
def test_on_a_phone_in_the_dark_as_staff(demo, browser):
    login = dict(zip(("username", "password"), STAFF, strict=True))
    page = browser.new_page(
        viewport={"width": 360, "height": 700}, color_scheme="dark", http_credentials=login
    )
    page.goto(demo.url)
    page.get_by_role("link", name="Log in").click()
    for path in ("/", "/?q=LA=slv", "/-/record?id=1234&format=mods", "/-/browse", "/-/indexes", "/-/connect"):
        page.goto(demo.url + path)
        expect(page.get_by_role("contentinfo")).to_contain_text("Logged in as staff")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
    page.goto(f"{demo.url}/-/record?id=2001")
    call_number = page.locator("#copies td").first
    assert call_number.bounding_box()["width"] > 300
    paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert max(map(int, paper[4:-1].split(","))) < 64


@in_chromium
def test_a_reader_follows_a_link_changes_language_and_takes_a_citation(demo, browser):
    page = browser.new_page(java_script_enabled=False, locale="sl-SI", viewport={"width": 360, "height": 700})
    page.goto(f"{demo.url}/-/record?id=3003")
    page.get_by_role("link", name="Скерлић, Јован, 1877-1914").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("2 zadetka")

    page.get_by_label("Jezik strani").click()
    page.get_by_role("link", name="Српски", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text("2 поготка")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.get_by_role("link", name="Нечиста крв Борисава Станковића").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="RIS").click()
    (entry,) = rispy.loads(download.value.path().read_text(encoding="utf-8"))
    assert (entry["authors"], entry["secondary_title"]) == (["Скерлић, Јован"], "Српски књижевни гласник")
    page.get_by_role("link", name="Назад на поготке").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("2 поготка")
