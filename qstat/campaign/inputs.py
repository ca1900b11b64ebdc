"""The files that a campaign file names. A plan knows each of them by its checksum."""

from __future__ import annotations

import os
from collections.abc import Iterable

from qstat._support.files import PathLike
from qstat._support.threads import map_in_threads
from qstat.campaign.plan.toml import as_text
from qstat.campaign.store.formats import input_checksum
from qstat.campaign.tables import command, table_path


class Inputs:
    def __init__(self, campaign: PathLike) -> None:
        self._campaign = campaign
        self.home = os.path.dirname(os.path.abspath(campaign))  # where relative paths start
        self._checksums: dict[str, str] = {}  # by path
        self._stamps: dict[str, tuple[int, int]] = {}  # by path, from before the file was hashed
        self.paths: dict[str, str] = {}  # by checksum

    def register(self, key: str, value: object) -> str:
        """Record the file that `key` names, and return its checksum."""
        path = os.path.join(self.home, as_text(key, value))
        if path not in self._checksums:
            if not os.path.isfile(path):
                fault = f"{key}={value!r}: there is no file {path!r}"
                if key == "table":
                    table = table_path(self._campaign, str(value))
                    fault += f". To write it, run: {command(self._campaign, table)}"
                raise ValueError(fault)
            self._hash(path)
        self.paths[self._checksums[path]] = path
        return self._checksums[path]

    def locate(self, checksum: str) -> str:
        return self.paths[checksum]

    def hash_ahead(self, names: Iterable[object], threads: int) -> None:
        """Hash many files at once. Bad names are passed over here, and refused by `register`."""
        paths = {os.path.join(self.home, name) for name in names if isinstance(name, str)}
        map_in_threads(self._hash, sorted(filter(os.path.isfile, paths)), threads)

    def require_unchanged(self) -> None:
        """Make sure that the files that were read are those that were hashed."""
        for path, stamp in self._stamps.items():
            if _stamp(path) != stamp:
                raise ValueError(f"{path!r} changed while the campaign was starting")

    def _hash(self, path: str) -> None:
        self._stamps[path] = _stamp(path)
        self._checksums[path] = input_checksum(path)


def _stamp(path: str) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns
