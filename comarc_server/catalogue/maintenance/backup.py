"""Copying a catalogue into a new data folder, and checking the copy."""

import shutil
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

from comarc_server.catalogue.catalogue import Catalogue, without_cluster
from comarc_server.catalogue.database import Database
from comarc_server.catalogue.maintenance.move import move
from comarc_server.catalogue.maintenance.reindex import reindex
from comarc_server.catalogue.maintenance.verify import verify
from comarc_server.catalogue.writing import current_user, tell_waiting
from comarc_server.errors import ComarcError
from comarc_server.store.embedded.permissions import give_to_owner
from comarc_server.store.embedded.store import EmbeddedStore
from comarc_server.store.errors import Damage
from comarc_server.store.values import Flaw


def backup(catalogue: Catalogue, databases: Iterable[Database], folder: Path, *, workers: int = 1) -> None:
    """Make a copy that is a data folder of its own, even of a cluster. It appears only when it is sound."""
    if folder.exists() and any(folder.iterdir()):
        raise ComarcError(f"{folder} is not empty; name a new folder")
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix="unfinished-", dir=folder) as draft:
        with closing(Catalogue(Path(draft), without_cluster(catalogue.settings))) as copy:
            for database in catalogue.underlying(databases):
                try:
                    _copy_database(database, copy, workers)
                except Damage as damage:
                    raise _refuse(database, damage.why.replace(draft, catalogue.stores.place)) from damage
        for file in catalogue.folder.path.glob("*.json"):  # These are the users.
            shutil.copy2(file, draft)
        parts = [path.replace(folder / path.name).name for path in Path(draft).iterdir()]
    give_to_owner(folder, *parts)


def _copy_database(database: Database, into: Catalogue, workers: int) -> None:
    holds_erased = False
    if isinstance(database.store, EmbeddedStore):
        holds_erased = database.store.copy_to(into.folder, current_user(), tell_waiting)
    else:
        move(database, into, workers=workers)
    copy = into.database_to_load(database.name)
    flaws = _verify_copy(copy)
    if (holds_erased or flaws) and all(flaw.part != "records" for flaw in flaws):
        reindex(copy, workers=workers)
        flaws = _verify_copy(copy)
    if flaws:
        raise Damage(flaws[0].what)
    cast(EmbeddedStore, copy.store).mark_as_backup(current_user(), tell_waiting)


def _verify_copy(copy: Database) -> list[Flaw]:
    """Verify it, but let an index from other settings pass: this command may only lack `--config`."""
    snapshot = copy.snapshot(stale=True)
    is_only_stale = not snapshot.index_fault and copy.find_index_fault(snapshot)
    return copy.store.check() if is_only_stale else verify(copy)


def _refuse(database: Database, why: str) -> ComarcError:
    return ComarcError(
        f"no backup was made, because the copy of database {database.name} is not sound: {why}."
        " Keep your older backups, and run `comarc-server verify`"
    )
