"""Random closes, sign-offs, kills, damage and purges lose no month and change no signed one.

Set LOSSBOOK_SEQUENCES to try more seeds than CI does.
"""

import os
import random
import shutil
from contextlib import suppress
from functools import partial

import duckdb
import pyarrow.parquet as pq
import pytest

from lossbook.book.files import file_digest
from lossbook.core.months import add_months
from tests.operations.toy import deliver, die_before_rename, finished, lossbook, start

STEPS = 40


class Story:
    """What a user did to the book, and so what it must hold. It reads the files for itself."""

    def __init__(self, book, seed):
        self.book, self.random = book, random.Random(seed)
        self.months, self.premium, self.log = ["2025-09"], 10, []
        #: By month, the premium published.
        self.published = {"2025-09": 10}
        #: The signed files as first seen, and the digests of those that were damaged on purpose.
        self.signed_files, self.damaged = {}, set()

    def held(self, path, month, column="earned_premium", table="ratios_by_scheme"):
        if not path.exists() or (path.suffix == ".parquet" and file_digest(path) in self.damaged):
            return None
        if path.suffix == ".parquet":
            return pq.ParquetFile(path).read()[column].to_pylist()[0:1] or None
        where = f"WHERE close_month = '{month}'" * (path == self.book.marts_file)
        with suppress(duckdb.Error), duckdb.connect(path, read_only=True) as db:
            return [x for (x,) in db.execute(f"SELECT {column} FROM {table} {where}").fetchall()]

    def outputs(self, month):
        return [self.book.marts_file, self.book.parquet_file("ratios_by_scheme", month)]

    def has_copy(self, month):
        signed = self.book.signed_folder(month)
        paths = [*self.outputs(month), *signed.glob("[0-9]/marts/ratios_by_scheme.parquet")]
        for path in [self.book.close_file(month), *signed.glob("[0-9]/close.duckdb")]:
            if path.exists() and file_digest(path) not in self.damaged:
                paths.append(path)
        return any(self.held(path, month) == [self.published[month]] for path in paths)

    def shows_signed(self, month):
        paths = self.book.marts_file, self.book.parquet_file("closes", month)
        return any(self.held(p, month, "signed_off_by", "closes") == ["Zoë"] for p in paths)

    def command(self, name, *arguments, month=None):
        """Run it, or kill it half way and publish. It may replace `month`, and no other."""
        with_copy = [m for m in self.published if self.has_copy(m)]
        is_locked = month and self.shows_signed(month) and "--restate" not in arguments
        kill = self.random.randint(1, 9) if self.random.random() < 0.15 else None
        self.log.append((name, *arguments, kill))
        if kill:
            finished(start(name, self.book, *arguments, before=partial(die_before_rename, kill)))
            assert all(self.has_copy(m) for m in with_copy if m != month)
            lossbook("publish", self.book)
        else:
            lossbook(name, self.book, *arguments)
        if month and not is_locked and (now := self.held(self.book.marts_file, month)):
            delivered = (self.book.extracts_folder(month) / "premium").read_text()
            if now == [int(delivered)]:
                self.published[month] = int(delivered)
        for m in with_copy:
            assert self.has_copy(m), m
            if name == "publish" or kill:
                assert [self.held(p, m) for p in self.outputs(m)] == [[self.published[m]]] * 2, m
        self.check_signed_files()

    def check_signed_files(self):
        for path, digest in list(self.signed_files.items()):
            month, _, _, part = path.relative_to(self.book.closes_folder).parts[:4]
            if not (part == "close.duckdb" and not self.book.close_file(month).exists()):
                assert file_digest(path) == digest, path
            else:
                del self.signed_files[path]
        for path in self.book.closes_folder.glob("*/signed/[0-9]/**/*.*"):
            self.signed_files.setdefault(path, file_digest(path))

    def deliver(self, month):
        self.premium += 1
        deliver(self.book, self.premium, month)
        (self.book.extracts_folder(month) / "premium").write_text(str(self.premium))

    def close_next(self):
        self.months.append(month := add_months(self.months[-1], 1))
        self.deliver(month)
        self.command("run", "--month", month, month=month)

    def run_again(self, *flags):
        self.deliver(month := self.random.choice(self.months[-3:]))
        self.command("run", "--month", month, *flags, month=month)

    def restate(self):
        self.run_again("--restate")

    def sign(self):
        self.command("sign-off", "--month", self.random.choice(self.months[-2:]), "--by", "Zoë")

    def purge(self):
        self.command("purge", "--month", self.random.choice(self.months))

    def publish(self):
        self.command("publish")

    def harm(self):
        book, month = self.book, self.random.choice(self.months[-3:])
        folder, signed = book.close_folder(month), book.signed_folder(month)
        path = self.random.choice(
            [
                *[book.marts_file] * 3,
                *(book.parquet_folder, folder, book.close_file(month), book.finished_marker(month)),
                *(book.parquet_file(mart, month) for mart in ("closes", "ratios_by_scheme")),
                *signed.glob("*/*.*"),
                self.random.choice([p for p in sorted(book.root.rglob("*.*")) if is_stored(p)]),
            ]
        )
        how = self.random.choice(["delete", "empty", "cut", "overwrite"])
        self.log.append((how, str(path.relative_to(book.root))))
        if path.is_dir():
            shutil.rmtree(path)
        elif how == "delete" or not path.exists():
            path.unlink(missing_ok=True)
        else:
            data = path.read_bytes()
            half = len(data) // 2
            rest = {"overwrite": b"\xff" * 20 + data[half + 20 :]}.get(how, b"")
            path.write_bytes(b"" if how == "empty" else data[:half] + rest)
            self.damaged.add(file_digest(path))
        self.signed_files = {
            p: digest for p, digest in self.signed_files.items() if not p.is_relative_to(path)
        }


def is_stored(path):
    return path.is_file() and "extracts" not in path.parts


@pytest.mark.parametrize("seed", range(int(os.environ.get("LOSSBOOK_SEQUENCES", 1))))
def test_no_sequence_loses_a_month_that_has_a_copy_or_changes_a_signed_one(closed, seed):
    story = Story(closed, seed)
    weights = {
        **{story.close_next: 3, story.run_again: 3, story.restate: 2, story.sign: 4},
        **{story.purge: 2, story.publish: 2, story.harm: 7},
    }
    try:
        for step in story.random.choices(list(weights), list(weights.values()), k=STEPS):
            step()
            assert lossbook("status", closed) in (0, 1)
        story.publish()
    except BaseException as error:
        error.add_note("\n".join(map(str, story.log)))
        raise
    assert len(story.published) > 1
