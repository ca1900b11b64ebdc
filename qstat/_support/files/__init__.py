"""Files that appear whole or not at all."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeAlias

from qstat._support.arguments import brief

PathLike: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = PathLike | Iterable[PathLike]


def sync(path: PathLike) -> None:
    """Flush a file or a folder to the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some file systems cannot
            raise
    finally:
        os.close(descriptor)


def require_folder(path: str) -> None:
    if not os.path.isdir(os.path.dirname(os.path.abspath(path))):
        raise ValueError(f"cannot write {path!r}: its folder does not exist")


def as_paths(name: str, value: Paths) -> list[str]:
    """Return an argument that is one path, or a list of paths, as a list of strings."""
    single = isinstance(value, (str, bytes, os.PathLike)) or not isinstance(value, Iterable)
    given: Any = [value] if single else value
    try:
        paths = [os.fsdecode(each) for each in given]
    except TypeError:
        raise TypeError(f"{name}={brief(value)} must be a path, or a list of paths") from None
    if not paths:
        raise ValueError(f"the list of paths is empty: give at least one as {name}")
    return paths


def require_space(path: PathLike, needed: int) -> None:
    """Refuse at once what would only fill the disk. `path` need not exist yet."""
    folder = os.path.realpath(path)
    while not os.path.isdir(folder):
        folder = os.path.dirname(folder)
    disk = os.statvfs(folder)
    free = disk.f_bavail * disk.f_frsize
    has_size = free or disk.f_blocks  # some file systems, such as ramfs, report none
    if has_size and needed > free:
        raise OSError(
            f"not enough disk space for {os.fspath(path)!r}: it needs {needed / 1e9:.3g} GB, "
            f"and {free / 1e9:.3g} GB are free"
        )


@contextmanager
def tidy_on_signals(*, then_die: bool = True) -> Iterator[None]:
    """A block that SIGTERM, SIGHUP and their like unwind, so that its temporary files go."""
    from qstat._support.files.signals import unwinding  # on use, to keep start-up short

    with unwinding(then_die):
        yield


@contextmanager
def atomic_path(path: PathLike, *, stem: str = "qstat", replace: bool = True) -> Iterator[str]:
    """A temporary file to write, which takes the place of `path` if the block succeeds.

    Unless `replace`, a file that is there by then stays, and FileExistsError is raised.
    """
    target = os.path.realpath(path)
    if os.path.exists(target) and not os.path.isfile(target):
        raise OSError(f"cannot write {os.fspath(path)!r}: it is not a regular file")
    folder = os.path.dirname(target)
    temporary = os.path.join(folder, f".{stem}-{os.urandom(8).hex()}.part")
    with tidy_on_signals():
        try:
            with open(temporary, "xb"):
                pass
            yield temporary
            sync(temporary)
            (os.replace if replace else _move_if_absent)(temporary, target)
        except BaseException as error:
            with suppress(OSError):
                os.unlink(temporary)
            if isinstance(error, OSError) and error.errno and error.filename in (temporary, None):
                raise OSError(error.errno, os.strerror(error.errno), os.fspath(path)) from error
            raise
    sync(folder)


def _move_if_absent(temporary: str, target: str) -> None:
    try:
        os.link(temporary, target)
    except FileExistsError:
        raise
    except OSError:  # no hard links on this file system, so the test and the move are two steps
        if os.path.exists(target):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), target) from None
        os.replace(temporary, target)
    else:
        os.unlink(temporary)
