"""What users' scripts depend on, as text to compare with the files of `tests/pinned`.

After a deliberate change, run `python -m tests.pins` and read the diff. A mart's column that is
renamed, retyped or dropped also needs a migration: see `reports/formats.py`.
"""

import argparse
import importlib
import inspect
import pkgutil
from pathlib import Path

import lossbook
from lossbook.book import Book
from orchestration.cli import build_parser
from orchestration.defs.definitions import build_definitions
from reports.catalogue import marts
from reports.marts.migrations import FORMAT_VERSION

FOLDER = Path(__file__).parent / "pinned"


def library():
    """Every name that a package of the library lists in `__all__`."""
    for found in sorted(pkgutil.iter_modules(lossbook.__path__), key=lambda module: module.name):
        package = importlib.import_module(f"lossbook.{found.name}") if found.ispkg else None
        for name in sorted(getattr(package, "__all__", [])):
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            value = getattr(value, "py_func", value)
            own = str(getattr(value, "__module__", "")).startswith("lossbook.")
            yield path + (_parameters(value) if own and callable(value) else "")
            for key, member in (
                sorted(vars(value).items()) if own and inspect.isclass(value) else ()
            ):
                if not key.startswith("_") and inspect.isfunction(member):
                    yield f"{path}.{key}{_parameters(member)}"
                elif not key.startswith("_") and isinstance(member, property):
                    yield f"{path}.{key}"


def _parameters(function):
    """Without annotations or unusual defaults, whose text varies with Python and its libraries."""
    plain = (str, int, float, type(None), type(inspect.Parameter.empty))
    parameters = [
        p.replace(annotation=p.empty, default=p.default if type(p.default) in plain else ...)
        for p in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def commands():
    [choices] = [a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction)]
    for name, parser in sorted(choices.choices.items()):
        words = [(a.option_strings or [a.metavar or a.dest])[-1] for a in parser._actions[1:]]
        yield " ".join(["lossbook", name, *words])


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


PINS = {pin.__name__: pin for pin in (library, commands, marts_columns, asset_graph)}

if __name__ == "__main__":
    for name, pin in PINS.items():
        (FOLDER / f"{name}.txt").write_text("\n".join(pin()) + "\n", "utf-8", newline="\n")
