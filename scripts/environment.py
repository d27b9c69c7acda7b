"""The checkout's own ``.venv``, made with nothing but Python."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def prepare(extras: str = "") -> Path:
    """Install the project in ``.venv``, unless it is there as ``pyproject.toml`` now stands. Returns its Python."""
    if sys.version_info < (3, 11):  # noqa: UP036 - this is what tells an older Python
        sys.exit("magna_proj needs Python 3.11 or later")
    folder = ROOT / ".venv"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = folder / f"installed-{extras or 'plain'}"
    if not (stamp.exists() and stamp.read_text() == digest):
        print(f"Installing magna_proj in {folder}", file=sys.stderr)
        if not python.exists():
            venv.create(folder, with_pip=True)
        project = f".[{extras}]" if extras else "."
        run(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", project)
        stamp.write_text(digest)
    return python


def run(*command: str | Path) -> None:
    """Run a command in the checkout, and stop with its status if it fails."""
    if status := subprocess.run(command, cwd=ROOT, check=False).returncode:
        sys.exit(status)
