"""Run the examples of the manual. As a program, it draws the manual's pictures again."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from scripts.libqstat.build import installed, unpacked

ROOT = Path(__file__).resolve().parents[1]
# A block after a comment needs something that is not at hand, such as a cluster.
BLOCK = re.compile(r"(?<!-->\n)^```(python|sh|toml|cython)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_OTHER_PICTURES = """
qstat-sampler validate --seed 1 --plot validation.png
python examples/paper.py
python examples/alice_yields.py alice.png
"""


def run_examples(page: Path) -> None:
    """In order, and in the working folder, which gets a copy of the example programs."""
    shutil.copytree(ROOT / "examples", "examples", dirs_exist_ok=True)
    names: dict[str, Any] = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "sh":
            _run_shell(code)
        else:  # a file, with its name in its first line
            Path(code.splitlines()[0].removeprefix("# ")).write_text(code)


def _run_shell(code: str) -> None:
    """With this Python and its commands first on the path, as after activating its environment."""
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(ROOT)}
    subprocess.run(["bash", "-euc", code], env=environment, check=True)


def draw_pictures() -> None:
    """Those that the pages show, but for the fit to ALICE's spectra, which needs their table."""
    pages = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/**/*.md"))
    pages += (ROOT / "README.md").read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        bundle = unpacked(Path(folder))
        os.environ["CMAKE_PREFIX_PATH"] = str(installed(bundle, bundle))
        for page in sorted(ROOT.glob("docs/tutorials/*.md")):
            run_examples(page)
        _run_shell(_OTHER_PICTURES)
        for picture in Path().glob("*.png"):
            if f"pictures/{picture}" in pages:
                shutil.copy(picture, ROOT / "docs" / "pictures")
        os.chdir(ROOT)


if __name__ == "__main__":
    draw_pictures()
