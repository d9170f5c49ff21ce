"""Earlier releases, taken from the history to be timed beside the present code."""

import io
import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
FIRST, SECOND = "d438d01", "cda9031"


def unpack(commit: str, folder: Path) -> Path:
    """Write the files of a commit into a folder, and return it."""
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder


def numbers_from(program: str, tree: Path) -> list[float]:
    """Return the numbers that a program prints, when it has the package that is in `tree`."""
    environment = os.environ | {"PYTHONPATH": str(tree)}
    output = subprocess.check_output([sys.executable, "-c", program], cwd=tree, env=environment)
    return list(map(float, output.split()))
