"""Write libqstat-VERSION.tar.gz, and print its path. The package must have been built."""

import argparse
import gzip
import io
import sys
import tarfile
from pathlib import Path

from qstat import __version__
from scripts.libqstat import FILES, ROOT, BundleError
from scripts.libqstat.c_files import c_files
from scripts.libqstat.fortran import fortran_module
from scripts.libqstat.interface import bundle_header, read_interface

# Every file gets this date, 2020-01-01, so that the same sources give the same archive.
_DATE = 1_577_836_800


def bundle_files() -> dict[str, str]:
    """Return the text of every file of the bundle, by its path in the bundle."""
    interface = read_interface()
    files = {
        path.relative_to(FILES).as_posix(): path.read_text("utf-8").replace(
            "@VERSION@", __version__
        )
        for path in FILES.rglob("*")
        if path.is_file() and path.name not in ("qstat.h.in", "qstat.f90.in")
    }
    files["LICENSE"] = (ROOT / "LICENSE").read_text("utf-8")
    files["qstat.h"] = bundle_header(interface, __version__)
    files["qstat.f90"] = fortran_module(interface, __version__)
    return files | c_files(interface, ROOT / "build" / "libqstat")


def write_archive(files: dict[str, str], folder: Path) -> Path:
    name = f"libqstat-{__version__}"
    contents = io.BytesIO()
    with tarfile.open(fileobj=contents, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for path, text in sorted(files.items()):
            data = text.encode()
            member = tarfile.TarInfo(f"{name}/{path}")
            member.size, member.mtime = len(data), _DATE
            archive.addfile(member, io.BytesIO(data))
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"{name}.tar.gz"
    target.write_bytes(gzip.compress(contents.getvalue(), compresslevel=6, mtime=0))
    return target


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.libqstat", description=__doc__)
    parser.add_argument("folder", type=Path, help="where to put the archive")
    folder = parser.parse_args().folder
    try:
        print(write_archive(bundle_files(), folder))
    except BundleError as error:
        sys.exit(f"cannot generate libqstat: {error}")


if __name__ == "__main__":
    main()
