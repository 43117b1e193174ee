"""`comarc-server serve`: answer clients."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from comarc_server.cli import options

if TYPE_CHECKING:
    from comarc_server.settings.file import Settings


@click.command("serve")
@click.argument("files", nargs=-1, metavar="[FILE]...", type=options.INPUT_FILE)
@options.option("--demo", is_flag=True, help="Serve the made-up demo catalogue, from a temporary folder.")
@options.option("--host", metavar="ADDRESS", help="127.0.0.1 unless set; 0.0.0.0 or :: is every address.")
@options.option(
    "--port", type=click.IntRange(0, 65535), metavar="N", help="2100 unless set; 0 takes a free one."
)
@options.option(
    "--workers", type=click.IntRange(1, 256), metavar="N", help="Processes that answer; 1 unless set."
)
@options.option("--log", type=click.Choice(["text", "json", "off"]), help="Form of the request log.")
@options.option("--dump", is_flag=True, default=None, help="Also log each message in full.")
@options.encoding
@options.catalogue
def command(
    files: tuple[Path, ...],
    demo: bool,
    encoding: str | None,
    config: Path | None,
    data: Path | None,
    database: str,
    **server: Any,
) -> None:
    """Serve Z39.50, SRU, OAI-PMH and the web page on one port.

    Any files that are given are loaded first.
    """
    from comarc_server.cli.actions.serve import add_demo_settings, prepare_server
    from comarc_server.server.network.sockets import bound_sockets
    from comarc_server.server.processes.heap import share_one_heap
    from comarc_server.server.processes.maintenance import run_maintenance
    from comarc_server.server.processes.supervisor import serve

    share_one_heap()
    with _settings(config, data, server, demo=demo) as given:
        settings = add_demo_settings(given, database) if demo else given
        sockets = bound_sockets(settings.server.host, settings.server.port, settings.server.workers)
        banner = prepare_server(settings, database, files, encoding, sockets[0].getsockname()[:2], demo=demo)
        with run_maintenance(settings):
            serve(settings, sockets, lambda: click.echo(banner))


@contextmanager
def _settings(
    config: Path | None, data: Path | None, server: dict[str, Any], *, demo: bool
) -> Iterator["Settings"]:
    """The file's, and over them the options'. The demo has a folder of its own unless one is named."""
    from tempfile import TemporaryDirectory

    from msgspec.structs import replace

    from comarc_server.settings.file import Settings, read_settings

    settings = read_settings(config)
    given = {name: value for name, value in server.items() if value is not None}
    settings = replace(settings, server=replace(settings.server, **given))
    if demo and data is None and settings.data == Settings().data:
        with TemporaryDirectory(prefix="comarc-demo-") as folder:
            yield replace(settings, data=folder)
    else:
        yield replace(settings, data=str(data or settings.data))
