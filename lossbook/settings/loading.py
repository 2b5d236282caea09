"""Reading a YAML file into validated settings, with errors that name the line and key."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from lossbook.core.errors import LossbookError

SettingsModel = TypeVar("SettingsModel", bound=BaseModel)


class _Loader(yaml.SafeLoader):
    """A YAML loader without YAML 1.1's implicit conversions, and that refuses repeated keys.

    Norway's `NO` is not read as false, nor scheme `010` as octal.
    """

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f'the key "{key.value}" is given twice'
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_Loader.yaml_implicit_resolvers = {}
for _tag, _pattern in [
    ("null", r"~|null|Null|NULL|"),
    ("bool", r"true|True|TRUE|false|False|FALSE"),
    ("int", r"[-+]?(0|[1-9][0-9_]*)"),
    ("float", r"[-+]?(((0|[1-9][0-9_]*)\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|[1-9]e-[0-9]+)"),
    ("merge", r"<<"),
]:
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"^({_pattern})$"), None)


def load_yaml(path: Path, model: type[SettingsModel]) -> SettingsModel:
    """Read `path` as `model`. Raises `LossbookError` listing everything that is wrong."""
    text = _read_text(path)
    try:
        return model.model_validate(yaml.load(text, _Loader) or {})
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        raise LossbookError(
            f"{path.name}{where}: {getattr(error, 'problem', error)}.\n"
            "Correct the YAML: indent with spaces, and quote text that holds : or #."
        ) from None
    except ValidationError as error:
        tree = yaml.compose(text, _Loader)
        lines = [
            f"{path.name}{_place(tree, problem['loc'], problem['msg'])}: {describe(problem)}"
            for problem in error.errors()
        ]
        raise LossbookError("\n".join(dict.fromkeys(lines))) from None


def describe(problem: Any) -> str:
    """One of pydantic's errors as a sentence."""
    message = problem["msg"].removeprefix("Value error, ")
    if problem["type"] != "value_error" and isinstance(problem["input"], str | int | float):
        message += f", not {problem['input']!r}"
    return str(message if message.endswith((".", "?")) else message + ".")


def _read_text(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise LossbookError(f"{path}: {error.strerror}.\nCheck the path.") from None
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise LossbookError(
            f"{path.name}, line {line}: the text is not UTF-8.\nSave the file as UTF-8."
        ) from None


def _place(node: yaml.Node | None, keys: Sequence[str | int], message: str) -> str:
    """The line and dotted key of an error, leaving out pydantic's names for a union's members."""
    unknown = re.search(r'unknown key "(.*?)"', message)
    line, path = None, []
    for key in [*keys, *(unknown.groups() if unknown else [])]:
        if isinstance(node, yaml.MappingNode):
            found = [pair for pair in node.value if pair[0].value == str(key)]
        elif isinstance(node, yaml.SequenceNode) and isinstance(key, int):
            found = [(item, item) for item in node.value[key : key + 1]]
        else:
            found = []
        if found:
            line, node = found[0][0].start_mark.line + 1, found[0][1]
        if found or (message == "Field required" and key == keys[-1]):
            path.append(str(key))
    return (f", line {line}" if line else "") + (f", {'.'.join(path)}" if path else "")
