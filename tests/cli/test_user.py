import hashlib
import json
import stat
from base64 import b64decode

import pytest
from click.testing import CliRunner

from comarc_server.cli.main import main


@pytest.fixture
def user(tmp_path):
    return lambda *arguments, **how: CliRunner().invoke(
        main, ["user", *arguments, "--data", str(tmp_path)], **how
    )


def test_add_replace_list_and_remove(user):
    user("add", "Bor", input="eno\n")
    user("add", "ana", env={"COMARC_PASSWORD": "dve"})
    assert user("list").stdout == "ana\tuser\nBor\tuser\n"
    assert "Replaced" in user("add", "bor", "--staff", "--password", "tri").stderr
    user("remove", "ANA")
    assert user("list").stdout == "bor\tstaff\n"


def test_only_a_hash_is_kept_and_only_the_owner_can_read_it(user, tmp_path):
    user("add", "ana", input="c\u030cudno geslo\r\n")
    path = tmp_path / "users.json"
    [kept] = [each["scrypt"] for each in json.loads(path.read_text())]
    digest, salt = b64decode(kept.pop("digest")), b64decode(kept.pop("salt"))
    assert digest == hashlib.scrypt("čudno geslo".encode(), salt=salt, maxmem=1 << 28, **kept)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["add", "a/b"], "cannot be a user's name"),
        (["add", "ana"], "password is empty"),
        (["remove", "ana"], "no user 'ana'"),
    ],
)
def test_mistakes(user, arguments, message):
    result = user(*arguments, input="")
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_a_damaged_file_is_named_and_left_alone(user, tmp_path):
    (tmp_path / "users.json").write_text("[{")
    result = user("add", "ana", input="geslo\n")
    assert (result.exit_code, "users.json" in result.stderr) == (2, True)
    assert (tmp_path / "users.json").read_text() == "[{"


def test_database_is_said_to_set_no_limit(user):
    added = user("add", "ana", "--password", "eno", "--database", "Orders")
    assert added.exit_code == 0
    assert "--database has no effect here, so ana may read every database" in added.stderr
    assert "--database has no effect" in user("list", "--database", "Default").stderr
    assert "removed from the whole server" in user("remove", "ana", "--database", "Orders").stderr
    assert "Warning" not in user("add", "bor", "--password", "dve").stderr
