"""Derived data is keyed by what the tables mean."""

import shutil

import pytest

from comarc_server import rules
from comarc_server.catalogue.profile import DatabaseProfile
from comarc_server.settings.database import DatabaseSettings


@pytest.fixture
def config(tmp_path, monkeypatch):
    """Make the program read a copy of config/."""
    copy = shutil.copytree(rules.CONFIG, tmp_path / "config", symlinks=True)
    monkeypatch.setattr(rules, "CONFIG", copy)
    yield copy
    rules._parse.cache_clear()


def take_keys():
    """Return the index's fingerprint and the digest of all tables, as a new process would."""
    rules._parse.cache_clear()
    return DatabaseProfile(DatabaseSettings()).fingerprint, rules.digest_all_rules()


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def test_comments_and_spacing_change_nothing(config):
    before = take_keys()
    for path in config.rglob("*.toml"):
        path.write_text(f"# A comment.\n\n{path.read_text(encoding='utf-8')}\n", encoding="utf-8")
    assert take_keys() == before


@pytest.mark.parametrize(
    ("path", "old", "new"),
    [
        ("indexes.toml", '"330af"', '"330a"'),
        ("bibliographic/indexes.toml", '"330af"', '"330a"'),
        ("bibliographic/description.toml", 'filed = "ahi"', 'filed = "a"'),
        ("withheld.toml", "both = [", 'both = ["330", '),
        ("comarc-unimarc.toml", "at = 5", "at = 4"),
        ("countries.toml", '"SI"', '"XS"'),
        ("typologies.toml", '"1.01"', '"1.00"'),
        ("letters.toml", 'soft_j_after = "', 'soft_j_after = "x'),
    ],
)
def test_a_change_in_what_is_indexed_changes_both_keys(config, path, old, new):
    fingerprint, digest = take_keys()
    edit(config / path, old, new)
    changed_fingerprint, changed_digest = take_keys()
    assert changed_fingerprint != fingerprint
    assert changed_digest != digest


def test_a_change_in_a_conversion_leaves_the_index_alone(config):
    fingerprint, digest = take_keys()
    edit(config / "marc21-fields.toml", 'to = "245"', 'to = "246"')
    changed_fingerprint, changed_digest = take_keys()
    assert changed_fingerprint == fingerprint
    assert changed_digest != digest


def test_a_table_is_the_same_at_its_short_path_alone_as_in_a_wheel(config):
    before = take_keys()
    for link in [path for path in config.iterdir() if path.is_symlink()]:
        link.resolve().replace(link)
    assert take_keys() == before


def test_an_edit_that_replaces_the_link_is_read(config):
    """`sed -i` does that."""
    fingerprint, _ = take_keys()
    text = (config / "indexes.toml").read_text(encoding="utf-8")
    (config / "indexes.toml").unlink()
    (config / "indexes.toml").write_text(text.replace('"330af"', '"330a"'), encoding="utf-8")
    assert take_keys()[0] != fingerprint
