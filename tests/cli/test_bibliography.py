import re

import pytest
from click.testing import CliRunner

from comarc_server.cli.main import main
from comarc_server.rules import CONFIG

BY_CANKAR = "AU=Cankar, Ivan*/MON"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    data = ["--data", str(tmp_path_factory.mktemp("catalogue"))]
    CliRunner().invoke(main, ["load", str(CONFIG / "demo.txt"), *data], catch_exceptions=False)
    return lambda *arguments: CliRunner().invoke(
        main, ["bibliography", *arguments, *data], catch_exceptions=False
    )


def ids(result):
    return re.findall(r"\bID (\d+)", result.stdout)


def test_html_in_the_order_of_titles(run):
    result = run(BY_CANKAR)
    assert result.stdout.startswith("<!doctype html>")
    # The bailiff, Hlapci, Hlapec, Na klancu, Podobe; the deleted duplicate is not there.
    assert ids(result) == ["1237", "1235", "1236", "1234", "4007"]


@pytest.mark.parametrize(("hits", "expected"), [("2-3", ["1237", "1234"]), ("5-", ["4007"]), ("9-20", [])])
def test_a_range_of_sorted_hits(run, hits, expected):
    assert ids(run(BY_CANKAR, "--sort", "year", "--hits", hits)) == expected


def test_a_txt_file_gets_text_and_an_article_names_its_host(run, tmp_path):
    out = tmp_path / "list.txt"
    result = run("ID=3001", "--first-number", "5", "--prefix", "Č", "--index", "names", "-o", str(out))
    assert (result.exit_code, result.stdout) == (0, "")
    text = out.read_text(encoding="utf-8")
    assert "Č5. Cankar, Ivan" in text
    assert "Ljubljanski zvon" in text
    assert "Cankar, Ivan, 1876-1918  Č5" in text


def test_a_staff_index_may_choose_the_records(run):
    assert ids(run("BI=domace*")) == ["1234"]


def test_subject_list(run):
    assert "Vrhnika – V leposlovju  (1)" in run(BY_CANKAR, "--subject-list", "--format", "text").stdout


@pytest.mark.parametrize(
    "arguments", [("a AND (",), ("a", "--hits", "5-2"), ("a", "--hits", "0-2"), ("a", "--sort", "size")]
)
def test_a_mistake_exits_with_2_and_leaves_the_file(run, arguments, tmp_path):
    out = tmp_path / "kept.html"
    out.write_text("last week's")
    assert run(*arguments, "-o", str(out)).exit_code == 2
    assert out.read_text() == "last week's"


AUTHORS = "99002\tIvan Prijatelj, SAZU\r\n\r\nNušić, Branislav\r\nPrešeren, France, 1800-1849\r\n99001\r\nNihče, Ni\r\n"


def titles(result):
    return re.findall(r"(.+)\n=+\n", result.stdout)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1250"])
def test_a_bibliography_for_each_author(run, tmp_path, encoding):
    (file := tmp_path / "BIB201.dis").write_bytes(AUTHORS.encode(encoding))
    result = run("--authors", str(file), "--format", "text")
    assert titles(result) == [
        "Ivan Prijatelj, SAZU [99002]",
        "Nušić, Branislav",
        "Prešeren, France, 1800-1849",
        "Petrović, Mihailo, 1868-1943 [99001]",
        "Nihče, Ni",
    ]
    assert ids(result)[:3] == ["3006", "3005", "3002"]
    assert "Nihče, Ni: Used 0 of 0 hits." in result.stderr


def test_a_list_in_windows_cyrillic(run, tmp_path):
    (file := tmp_path / "list.txt").write_bytes("Скерлић, Јован\r\nЦвијић, Јован\r\n".encode("cp1251"))
    assert {"3003", "3004"} <= set(ids(run("--authors", str(file), "--join")))


def test_a_department_has_each_work_once_and_a_query_narrows_it(run, tmp_path):
    (file := tmp_path / "list.txt").write_text("Cankar, Ivan\nPrijatelj, Ivan\n99002\nCankar, Iv\n")
    result = run("--authors", str(file), "--join", "PY=2018")
    assert sorted(ids(result)) == ["1234", "3005"]
    assert "nothing was found for Cankar, Iv." in result.stderr


def test_a_file_for_each_author_stays_in_the_folder(run, tmp_path):
    (file := tmp_path / "list.txt").write_text("99002\n../Cankar, Ivan\nCankar Ivan\n")
    run("--authors", str(file), "-o", f"{tmp_path}/out/")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "99002.html",
        "Cankar-Ivan-3.html",
        "Cankar-Ivan.html",
    ]


def test_several_in_one_page_have_their_own_anchors(run, tmp_path):
    (file := tmp_path / "list.txt").write_text("99002\nCankar, Ivan\n")
    page = run("--authors", str(file), "--contents", "--index", "names").stdout
    anchors = re.findall(r' id="([^"]+)"', page)
    assert len(anchors) == len(set(anchors))
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(anchors)


def test_a_query_file_may_be_longer_than_a_client_s_query(run, tmp_path):
    query = " OR\r\n".join(f"ID={id}" for id in range(3004, 6000))
    (file := tmp_path / "BIB201.sel").write_bytes(f"SELECT {query}\r\n".encode("utf-16"))
    assert len(ids(run("--query-file", str(file)))) == 3 + 7 + 5


def test_the_locale(run):
    result = run(
        "AS=99002", "--locale", "sr_RS.UTF-8", "--by-typology", "--index", "names", "--format", "text"
    )
    for words in ("Библиографија\n", "1.01 Изворни научни чланак", "У: Ljubljanski zvon", "Именски регистар"):
        assert words in result.stdout
    assert "use en, sl, sr-Cyrl" in run("AS=99002", "--locale", "de").stderr
