"""Set up Lossbook in `.venv`, with only Python and pip, then run its demo or its tests.

python manage.py demo [ARGUMENTS OF lossbook demo]
python manage.py test [ARGUMENTS OF pytest]
python manage.py setup
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
DEVELOPMENT = ".[dev]"
COMMANDS = {
    "demo": ["-m", "orchestration", "demo"],
    "test": ["-m", "pytest", "--numprocesses", "2", "--dist", "loadfile", "--no-loadscope-reorder"],
    "setup": ["-m", "orchestration", "--version"],
}


def install(target: str) -> None:
    """Install `target` at the pinned versions, unless that is done and no pin has changed."""
    pins = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    done = ENVIRONMENT / f"installed-{hashlib.sha256(pins).hexdigest()[:12]}"
    if done.exists() and done.read_text() in (target, DEVELOPMENT):
        return
    print(f"Installing into {ENVIRONMENT}. The first time takes a few minutes.", flush=True)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    if subprocess.call([*pip, "-c", "constraints.txt", "-e", target], cwd=ROOT):
        sys.exit("The installation failed: see pip's message above.")
    # pip would compile on one core, and the packages' own tests too.
    compile_all = [PYTHON, "-m", "compileall", "-qq", "-j0", "-x", r"[/\\]tests[/\\]", ENVIRONMENT]
    subprocess.call(compile_all, stderr=subprocess.DEVNULL)
    done.write_text(target)


def main(command: str = "", *arguments: str) -> int:
    if command not in COMMANDS:
        print(__doc__, file=sys.stderr)
        return 2
    if not (3, 11) <= sys.version_info < (3, 15):
        sys.exit("Lossbook needs Python 3.11 to 3.14.")
    install("." if command == "demo" else DEVELOPMENT)
    folder = None if command == "demo" else ROOT
    return subprocess.call([PYTHON, *COMMANDS[command], *arguments], cwd=folder)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
