"""Lossbook's own source files: which of them a module depends on, and their digest."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

#: The folder that holds `lossbook/` and the packages beside it.
ROOT = Path(__file__).resolve().parents[2]
#: The packages whose code decides what a close publishes.
_CALCULATING = ("assets", "lossbook", "quality", "reports", "sql")


def digest_of(paths: Iterable[Path]) -> str:
    """The SHA-256 of the files' contents, whatever their line endings."""
    contents = (path.read_bytes().replace(b"\r\n", b"\n") for path in paths)
    return hashlib.sha256(b"".join(contents)).hexdigest()


@cache
def code_hash() -> str:
    """Tells apart two installations that have the same version number and different code."""
    found = (path for package in _CALCULATING for path in (ROOT / package).rglob("*"))
    sources = [p for p in found if p.suffix in (".py", ".sql", ".yaml", ".js", ".css", ".html")]
    shown = [path for path in sources if not path.name.startswith(".")]
    return digest_of(sorted(shown, key=lambda path: path.parts))


def imported_files(module: str, root: Path = ROOT) -> list[Path]:
    """The file of `module` and of all that it imports from its package, directly or not."""
    found, waiting = set[str](), [module]
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += _imports(name, root)
    return [_file(name, root) for name in sorted(found)]


@cache
def _file(module: str, root: Path) -> Path:
    path = root.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


@cache
def _imports(module: str, root: Path) -> list[str]:
    """The modules of its own package that `module` imports. A missing file raises an error."""

    def named() -> Iterator[str]:
        for node in _statements(ast.parse(_file(module, root).read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                if node.level:
                    raise ImportError(f"{module} has a relative import: write it in full")
                if str(node.module).partition(".")[0] != package:
                    continue
                for alias in node.names:
                    submodule = f"{node.module}.{alias.name}"
                    yield submodule if _exists(_file(submodule, root)) else str(node.module)

    package = module.partition(".")[0]
    return [name for name in named() if name.partition(".")[0] == package]


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """All that are within `node`, at any depth. Expressions hold no import, and are passed over."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.stmt | ast.ExceptHandler | ast.match_case):
            yield child
            yield from _statements(child)


def _exists(path: Path) -> bool:
    """With this very spelling: on Windows and macOS, the class `Basis` would find basis.py."""
    return path.is_file() and path.name in (other.name for other in path.parent.iterdir())
