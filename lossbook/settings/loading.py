"""Reading a YAML file into validated settings, with errors that name the line and key."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from lossbook.core.errors import LossbookError

SettingsModel = TypeVar("SettingsModel", bound=BaseModel)

#: Lists and mappings within one another. The deepest setting needs under ten.
MAX_DEPTH = 30
#: Values that aliases (`*name`) may repeat in all. A long text counts once per 100 characters.
MAX_REPEATED = 50_000
MAX_PROBLEMS_SHOWN = 50
_YAML_REMEDY = "Correct the YAML: indent with spaces, and quote text that holds : or #."


def _refusal(problem: str, mark: Any, remedy: str) -> yaml.YAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=mark, note=remedy)


class _Loader(yaml.SafeLoader):
    """A YAML loader without YAML 1.1's implicit conversions, and that refuses repeated keys.

    Norway's `NO` is not read as false, nor scheme `010` as octal. A file that is nested too deep,
    or that aliases blow up, is refused before anything is built from it.
    """

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.depth = self.repeated = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()
        self.depth += 1
        self._require_within_limits(self.depth, event.start_mark)
        node = super().compose_node(parent, index)
        if isinstance(event, yaml.AliasEvent):
            self._count_repeated(node, self.depth, event.start_mark)
        self.depth -= 1
        return node

    def _count_repeated(self, node: Any, depth: int, mark: Any) -> None:
        is_text = isinstance(node, yaml.ScalarNode)
        self.repeated += 1 + (len(node.value) // 100 if is_text else 0)
        self._require_within_limits(depth, mark)
        if node.end_mark is None:  # it is still being read
            raise _refusal("this alias is inside what it repeats", mark, "Remove it.")
        for part in () if is_text else node.value:
            for child in part if isinstance(node, yaml.MappingNode) else [part]:
                self._count_repeated(child, depth + 1, mark)

    def _require_within_limits(self, depth: int, mark: Any) -> None:
        if depth > MAX_DEPTH:
            problem = f"lists and keys are nested more than {MAX_DEPTH} deep"
            raise _refusal(problem, mark, "Check the brackets and the indentation.")
        if self.repeated > MAX_REPEATED:
            problem = f"aliases (*name) repeat more than {MAX_REPEATED:,} values"
            raise _refusal(problem, mark, "Use fewer, or write the values out.")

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
        remedy = getattr(error, "note", None) or _YAML_REMEDY
        raise LossbookError(
            f"{path.name}{where}: {getattr(error, 'problem', error)}.\n{remedy}"
        ) from None
    except ValidationError as error:
        tree = yaml.compose(text, _Loader)
        lines = [
            f"{path.name}{_place(tree, problem['loc'], problem['msg'])}: {describe(problem)}"
            for problem in error.errors()[:MAX_PROBLEMS_SHOWN]
        ]
        lines += ["There are more mistakes."] * (error.error_count() > MAX_PROBLEMS_SHOWN)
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
