"""Set up the course and run it, with nothing but Python 3.11 or later.

python3 run.py               serve the book on localhost, and fill it in as it is built
python3 run.py lab           open the notebooks in JupyterLab
python3 run.py test [...]    run the tests; further arguments go to pytest
python3 run.py bench [...]   run the benchmarks
python3 run.py install       install everything now, so that no command needs the internet later
python3 run.py COMMAND ...   any other epilab command, such as build, handout or report

Each command installs what it needs into .venv, at the versions in constraints.txt.
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PIP = [str(PYTHON), "-m", "pip"]
OLDEST_PYTHON = (3, 11)
EVERYTHING = {"course", "lab", "site"}
if (ROOT / "tests").is_dir():
    EVERYTHING.add("test")
#: The extras of the package that a command needs. Any other command needs "course".
EXTRAS = {
    "report": set(),
    "lab": {"course", "lab"},
    **dict.fromkeys(["build", "serve"], {"course", "site"}),
    **dict.fromkeys(["test", "bench", "install"], EVERYTHING),
}
#: This fails if the Python that .venv was made from has gone, or has become another version.
PROBE = "import os, sysconfig; os.listdir(sysconfig.get_path('purelib'))"
#: The line of requirements.txt that says where epilab comes from, around its extras.
OWN_LINE = re.compile(r"(?P<before>-e \.|\S*epilab[^\s\[]*)(?:\[[\w, ]*\])?(?P<after> *@.*)?")


def install(extras: set[str] = EVERYTHING) -> None:
    """Make the virtual environment and add the extras to it, unless it has them already."""
    text = (ROOT / "requirements.txt").read_text(encoding="utf-8-sig")
    lines = [re.sub(r"(^|\s)#.*", "", line).strip() for line in text.splitlines()]
    if not (own := next(filter(None, map(OWN_LINE.fullmatch, lines)), None)):
        sys.exit("requirements.txt does not say where epilab comes from. Name its wheel there.")
    wheel = ROOT / own["before"]
    if wheel.suffix == ".whl" and "://" not in own[0] and not wheel.is_file():
        sys.exit(f"requirements.txt names {wheel.name}, which is not here. Put it back.")
    lists = [ROOT / name for name in ("requirements.txt", "constraints.txt", "pyproject.toml")]
    wanted = b"".join(path.read_bytes() for path in (*lists, wheel) if path.is_file())
    digest = hashlib.sha256(wanted + os.fsencode(ROOT)).hexdigest()
    remove_if_broken()
    stamp = VENV / "installed.txt"
    before, *installed = stamp.read_text().split() if PYTHON.exists() and stamp.exists() else [""]
    if before == digest and extras <= set(installed):
        return

    if not before:
        print("Making the environment in .venv", flush=True)
        if subprocess.call([sys.executable, "-m", "venv", str(VENV)]):
            sys.exit("Could not make .venv. On Debian or Ubuntu, install python3-venv first.")
    print("Installing what this command needs", flush=True)
    extras = extras | set(installed)
    listed = f"[{','.join(sorted(extras))}]" if extras else ""
    arguments = (own["before"] + listed + (own["after"] or "")).split(" ", own[0].startswith("-e"))
    for line in filter(None, lines):
        if line != own[0]:
            arguments += line.split(maxsplit=1) if line.startswith("-") else [line]
    changed = wheel if before != digest and wheel.is_file() else None
    if not (with_uv(arguments, changed) or with_pip(arguments, changed)):
        sys.exit("Could not install the requirements. Check your connection and try again.")
    stamp.write_text(" ".join([digest, *sorted(extras)]))


def works(python: Path) -> bool:
    """Tell whether an environment's Python starts, and finds its packages."""
    try:
        return subprocess.run([str(python), "-c", PROBE], capture_output=True).returncode == 0
    except OSError:
        return False


def remove_if_broken() -> None:
    """Delete a .venv that no longer works, so that it is made afresh."""
    if not VENV.exists() or works(PYTHON):
        return
    if not (VENV / "pyvenv.cfg").exists():
        return  # it is no environment, and what it holds is not ours to delete
    print(
        "The Python that .venv was made from has been upgraded or removed, so .venv starts afresh. "
        "If you added packages to it by hand, list them in requirements.txt.",
        flush=True,
    )
    try:
        shutil.rmtree(VENV)
    except OSError as error:
        sys.exit(f"Could not delete {VENV} ({error}). Delete it yourself, and try again.")


def with_uv(arguments: list[str], changed: Path | None) -> bool:
    """Install with uv, which is several times faster than pip, from the index that pip uses."""
    listing = subprocess.run([*PIP, "config", "list"], capture_output=True, text=True).stdout
    rows = re.findall(r"^(:env:|install|global)\.([\w-]+)='(.*)'$", listing, re.MULTILINE)
    order = ["global", "install", ":env:"]  # each overrules the one before
    settings = {name: value for _, name, value in sorted(rows, key=lambda r: order.index(r[0]))}
    if settings.keys() & {"no-index", "proxy", "client-cert", "trusted-host"}:
        return False
    uv = shutil.which("uv") or shutil.which("uv", path=PYTHON.parent)
    if not uv:
        pinned = ["-c", "constraints.txt"] * (ROOT / "constraints.txt").exists()
        subprocess.run([*PIP, "install", "uv", *pinned], cwd=ROOT, capture_output=True)
        if not (uv := shutil.which("uv", path=PYTHON.parent)):
            return False
    names = {"index-url": "UV_DEFAULT_INDEX", "cert": "SSL_CERT_FILE"}
    environment = {names[name]: settings[name] for name in names.keys() & settings}
    afresh = ["--reinstall-package", "epilab"] * bool(changed)
    command = [uv, "pip", "install", "--quiet", "--python", str(PYTHON), *afresh, *arguments]
    if subprocess.call(command, cwd=ROOT, env=environment | dict(os.environ)):
        print("uv could not install it, so pip will try", flush=True)
        return False
    return True


def with_pip(arguments: list[str], changed: Path | None) -> bool:
    if changed:  # pip would keep an older wheel of the same version
        subprocess.call([*PIP, "install", "--force-reinstall", "--no-deps", str(changed)])
    return subprocess.call([*PIP, "install", "--prefer-binary", *arguments], cwd=ROOT) == 0


def main(arguments: list[str]) -> int:
    """Install what is missing, then hand over to the command."""
    command, *rest = arguments or ["serve"]
    if command in ("-h", "--help"):
        print(__doc__)
        return 0
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"epilab needs Python 3.11 or later, but this is {sys.version.split()[0]}.")
    install(EXTRAS.get(command, {"course"}))
    if command == "install":
        return 0
    modules = {
        "test": [
            "pytest",
            "--nbval",
            "--nbval-current-env",
            "--numprocesses=3",
            "--dist=loadgroup",
        ],
        "bench": ["benchmarks"],
    }
    module = modules.get(command, ["epilab", command])
    # The other commands name the user's own files, relative to where the user is.
    folder = ROOT if command in (*modules, "serve", "build", "lab") else None
    # With this set, every kernel would compile every library in .venv again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with subprocess.Popen([str(PYTHON), "-m", *module, *rest], cwd=folder) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:  # the command hears it too, and decides when to stop
                continue


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
