"""Install Lossbook from a wheel and from a git URL, and use every command from elsewhere.

    python -m tests.installation [--fresh]

The new environments borrow this one's dependencies, and the kernels that it has compiled. With
--fresh, pip fetches the first and numba compiles the second.
The git URL gives what is committed.
"""

import argparse
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent
PACKAGES = ("assets", "lossbook", "orchestration", "quality", "reports", "sql")
BOOK = "livre d'été"


def call(*command, folder):
    print("$", *(Path(command[0]).name, *command[1:]), flush=True)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        command, cwd=folder, env=environment | {"PYTHONUTF8": "1"}, capture_output=True
    )
    output = (done.stdout + done.stderr).decode(errors="replace")
    if done.returncode:
        sys.exit(f"{output}\nThat ended with status {done.returncode}.")
    return output


class Installation:
    def __init__(self, home, source, fresh):
        venv.create(home)
        places = {"base": home, "platbase": home}
        self.scripts = Path(sysconfig.get_path("scripts", "venv", places))
        self.library = Path(sysconfig.get_path("purelib", "venv", places))
        self.folder = home.parent / "ailleurs"
        python = shutil.which("python", path=self.scripts)
        pip = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet"]
        pins = ["-c", REPOSITORY / "constraints.txt"] if fresh else ["--no-deps"]
        call(*pip, *pins, source, folder=self.folder)
        if not fresh:  # a plain path, so that an editable Lossbook over there is not followed
            (self.library / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
            self.borrow_kernels()
        origin = call(python, "-P", "-c", "import lossbook; print(lossbook.__file__)", folder=home)
        assert Path(origin.strip()).is_relative_to(home), origin
        self.used = set()

    def borrow_kernels(self):
        """numba takes one only if the installed sources are those that it was compiled from."""
        for path in (REPOSITORY / "lossbook").rglob("*.nb[ic]"):
            if (folder := self.library / path.parent.relative_to(REPOSITORY)).is_dir():
                shutil.copy(path, folder)

    def lossbook(self, *arguments):
        self.used.add(arguments[0])
        return call(shutil.which("lossbook", path=self.scripts), *arguments, folder=self.folder)

    def files(self):
        found = (path for package in PACKAGES for path in (self.library / package).rglob("*"))
        names = (path.relative_to(self.library) for path in found if path.is_file())
        return {name.as_posix() for name in names if "__pycache__" not in name.parts}


def use_every_command(installed):
    lossbook, book = installed.lossbook, installed.folder / BOOK
    lossbook("demo", BOOK, "--policies", "200")
    month = max(path.name for path in (book / "closes").glob("2*"))
    assert (book / "reports" / month / "index.html").stat().st_size
    assert "unchanged" in lossbook("run", BOOK)
    lossbook("check", BOOK)
    lossbook("what-if", BOOK, "--lapse", "+10%")
    lossbook("explain", BOOK, first_policy(book / "closes" / month / "close.duckdb"))
    lossbook("sign-off", BOOK, "--month", month)
    lossbook("statement", BOOK, "--partner", "Prestalba", "--language", "fr", "--out", "relevés")
    [page] = (installed.folder / "relevés").glob("*.html")
    assert "Primes acquises" in page.read_text(encoding="utf-8")
    lossbook("export-suites", BOOK, "--out", "suites")
    lossbook("study", "reinsurance", BOOK)
    lossbook("publish", BOOK)
    assert "signed off" in lossbook("status", BOOK)
    assert "close.duckdb" in lossbook("purge", BOOK, "--before", month, "--dry-run")
    shutil.copytree(book / "extracts", installed.folder / "nouveau livre" / "extracts")
    lossbook("init", "nouveau livre")
    assert "Banque Valmorin" in lossbook("price", "tender.yaml", "--example")
    lossbook("ui", "--help")  # it does not end: the tests start and stop it
    lossbook("serve", "--help")  # nor does this: see services.py
    assert (book / "closes" / "dagster" / "workspace.yaml").exists()

    modules = (installed.library / "orchestration" / "commands").glob("[a-z]*.py")
    assert installed.used == {path.stem.replace("_", "-") for path in modules}
    return month


def first_policy(close_file):
    import duckdb

    with duckdb.connect(close_file, read_only=True) as db:
        alone = "SELECT policy_id FROM policies GROUP BY 1 HAVING count(*) = 1 ORDER BY 1"
        return db.execute(alone).fetchall()[0][0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fresh", action="store_true")
    fresh = parser.parse_args().fresh
    with tempfile.TemporaryDirectory(prefix="lossbook é ") as name:
        scratch = Path(name).resolve()
        for package in PACKAGES:  # a user's own folders must not be taken for ours
            (scratch / "ailleurs" / package).mkdir(parents=True)
            (scratch / "ailleurs" / package / "__init__.py").write_text("raise SystemExit(9)")
        call(sys.executable, "-m", "build", "--wheel", "--outdir", scratch, folder=REPOSITORY)
        [wheel] = scratch.glob("*.whl")
        from_wheel = Installation(scratch / "from wheel", wheel, fresh)
        month = use_every_command(from_wheel)

        from_git = Installation(scratch / "from git", f"git+{REPOSITORY.as_uri()}", fresh)
        assert from_git.files() == from_wheel.files(), from_git.files() ^ from_wheel.files()
        assert "signed off" in from_git.lossbook("status", BOOK)
        from_git.lossbook("publish", BOOK, "--month", month)
    print("Both installations work.")


if __name__ == "__main__":
    main()
