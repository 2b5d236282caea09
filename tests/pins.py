"""What users' scripts depend on, as text to compare with the files of `tests/pinned`.

Pins may only grow. After adding a name, flag, setting, column or asset, run `python -m tests.pins`
and read the diff. It refuses to drop or change what is pinned: see `tests/promises.py`.
"""

import argparse
import itertools
import sys
from pathlib import Path

from docs.generate.library import is_ours, members, public_names, signature
from docs.generate.settings import settings_rows
from lossbook.book import Book
from orchestration.cli import build_parser
from orchestration.defs.definitions import build_definitions
from reports.catalogue import marts
from reports.marts.migrations import FORMAT_VERSION
from tests.promises import broken_promises

FOLDER = Path(__file__).parent / "pinned"


def library():
    """The public names, with the methods and properties of the classes among them."""
    for path, value in public_names():
        yield path + (signature(value) if is_ours(value) else "")
        for key, member in members(value):
            yield f"{path}.{key}" + (signature(member) if callable(member) else "")


def commands():
    [choices] = [a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction)]
    for name, parser in sorted(choices.choices.items()):
        words = [(a.option_strings or [a.metavar or a.dest])[-1] for a in parser._actions[1:]]
        yield " ".join(["lossbook", name, *words])


def settings():
    """Every key of book.yaml, with its default: stored closes rely on those too."""
    for key, default, _ in itertools.chain(*settings_rows().values()):
        yield f"{key} = {default}".replace("`", "").removesuffix(" = ")


def marts_columns():
    yield f"format {FORMAT_VERSION}"
    for mart in marts().values():
        yield from (f"{mart.name}.{column.name} {column.type}" for column in mart.columns)


def asset_graph():
    repository = build_definitions(Book(FOLDER)).get_repository_def()
    for node in sorted(repository.asset_graph.asset_nodes, key=lambda node: node.key):
        yield f"{node.key.to_user_string()} [{node.group_name}] <- {_names(node.parent_keys)}"
        yield from sorted(f"  check {key.name}" for key in node.check_keys)
    for job in sorted(repository.get_all_jobs(), key=lambda job: job.name):
        if not job.name.startswith("__"):
            yield f"job {job.name}: {_names(job.asset_layer.executable_asset_keys)}"
    yield from sorted(f"schedule {schedule.name}" for schedule in repository.schedule_defs)
    yield from sorted(f"sensor {sensor.name}" for sensor in repository.sensor_defs)


def _names(keys):
    return ", ".join(sorted(key.to_user_string() for key in keys)) or "nothing"


PINS = {pin.__name__: pin for pin in (library, commands, settings, marts_columns, asset_graph)}


def pinned(name, folder=FOLDER):
    path = folder / f"{name}.txt"
    return path.read_text(encoding="utf-8").splitlines() if path.exists() else []


if __name__ == "__main__":
    for name, pin in PINS.items():
        today = list(pin())
        if broken := broken_promises(name, pinned(name), today):
            sys.exit("\n".join([f"Pins may only grow. These of {name}.txt are broken:", *broken]))
        (FOLDER / f"{name}.txt").write_text("\n".join(today) + "\n", "utf-8", newline="\n")
