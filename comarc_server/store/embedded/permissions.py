"""Who owns the files of a data folder, and what to say when this process may not use one."""

import errno
import os
import stat
from contextlib import suppress
from pathlib import Path


def give_to_owner(folder: Path, *names: str) -> None:
    """Give these parts of a folder to the folder's owner, if root has made any file in them.

    Otherwise one command run as root would lock out a server that runs under the owner's account.
    """
    if not hasattr(os, "geteuid") or os.geteuid() != 0 or not folder.is_dir():
        return
    owner = folder.stat()
    if owner.st_uid == 0:
        return
    for name in names:
        _give(str(folder / name), None, owner)
        # No link is followed, so that the owner cannot make root give away a file from elsewhere.
        with suppress(FileNotFoundError, NotADirectoryError):
            for _, folders, files, descriptor in os.fwalk(folder / name):
                for entry in (*folders, *files):
                    _give(entry, descriptor, owner)


def _give(name: str, folder_descriptor: int | None, owner: os.stat_result) -> None:
    # The file may be gone, or on a file system that is read-only or has no owners.
    with suppress(OSError):
        if os.stat(name, dir_fd=folder_descriptor, follow_symlinks=False).st_uid == 0:
            os.chown(name, owner.st_uid, owner.st_gid, dir_fd=folder_descriptor, follow_symlinks=False)


def why_unreadable(*paths: Path) -> str:
    """Say why this process may not read one of these files; nothing if it may read all that exist."""
    for path in paths:
        for step in (*reversed(path.parents), path):
            needed = os.R_OK if step == path else os.X_OK
            if os.access(step, os.F_OK) and not os.access(step, needed):
                return _describe_denial("read", step)
    return ""


def why_unwritable(*paths: Path) -> str:
    """Say why this process may not write or make one of these files; nothing if it may."""
    for path in paths:
        nearest = next(step for step in (path, *path.parents) if os.access(step, os.F_OK) or not step.name)
        if os.access(nearest, os.W_OK):
            continue
        with suppress(OSError):
            if os.statvfs(nearest).f_flag & os.ST_RDONLY:
                return f"{nearest} is on a read-only file system"
        return _describe_denial("write to", nearest)
    return ""


def _describe_denial(action: str, path: Path) -> str:
    try:
        status = path.stat()
    except OSError:
        return f"{os.strerror(errno.EACCES).lower()}: {_name_of(os.geteuid())} may not {action} {path}"
    return (
        f"{os.strerror(errno.EACCES).lower()}: {_name_of(os.geteuid())} may not {action} {path},"
        f" which belongs to {_name_of(status.st_uid)} and has the mode {stat.filemode(status.st_mode)}"
    )


def _name_of(user_id: int) -> str:
    import pwd

    try:
        return pwd.getpwuid(user_id).pw_name
    except KeyError:
        return f"user {user_id}"
