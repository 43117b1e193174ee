"""`comarc-server example` writes out the files that a first installation needs."""

import sys
from pathlib import Path

import click

_FILES = {"settings": "example-settings.toml", "systemd": "comarc-server.service"}
_PROGRAM_IN_UNIT = "/opt/comarc-server/bin/comarc-server"
_HIDDEN_FROM_SERVICE = ("/home/", "/root/", "/tmp/")


@click.command("example")
@click.argument("name", type=click.Choice(list(_FILES), case_sensitive=False))
def command(name: str) -> None:
    """Print the example settings, or a systemd unit.

    \b
    comarc-server example settings > settings.toml
    comarc-server example systemd > /etc/systemd/system/comarc-server.service
    """
    from comarc_server.cli.terminal import tell
    from comarc_server.rules import CONFIG

    text = (CONFIG / _FILES[name]).read_text(encoding="utf-8")
    if name == "systemd":
        script = Path(sys.executable).with_name("comarc-server")
        words = [str(script)] if script.exists() else [sys.executable, "-m", "comarc_server"]
        text = text.replace(_PROGRAM_IN_UNIT, " ".join(map(_quote_for_systemd, words)))
        if sys.executable.startswith(_HIDDEN_FROM_SERVICE):
            tell(f"Warning: the service may not read {script.parent}. Install the program under /opt.")
    click.echo(text, nl=False)


def _quote_for_systemd(word: str) -> str:
    escaped = word.replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%")
    return f'"{escaped}"' if " " in word or "'" in word else escaped
