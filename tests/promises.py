"""Whether what a pinned line promised still holds. Anything may be added; nothing may go."""

import ast
import re


def broken_promises(name, pinned, today):
    """The lines of the pin `name` that today's lines do not honour."""
    honours = {"library": _library, "commands": _commands, "asset_graph": _assets}.get(name, _lines)
    return [line for line in _qualified(pinned) if not honours(line, list(_qualified(today)))]


def _qualified(lines):
    """A check is written under its asset: give it that asset's name."""
    asset = ""
    for line in lines:
        asset = asset if line.startswith(" ") else line.split()[0]
        yield f"{line.strip()} of {asset}" if line.startswith(" ") else line


def _lines(line, today):
    if number := re.fullmatch(r"format (\d+)", line):
        return int(today[0].removeprefix("format ")) >= int(number[1])
    return line in today


def _library(line, today):
    """Every call that was valid still is, and means the same."""
    name, _, old = line.partition("(")
    found = [now.partition("(")[2] for now in today if now.partition("(")[0] == name]
    if not found or not old or not found[0]:
        return found[:1] == [old]
    if not _catch_alls(old) <= _catch_alls(found[0]):
        return False
    (old_order, old_defaults), (order, defaults) = _parameters(old), _parameters(found[0])
    return (
        order[: len(old_order)] == old_order
        and all(
            key in defaults and value in (None, defaults[key])
            for key, value in old_defaults.items()
        )
        and all(defaults[key] is not None for key in defaults.keys() - old_defaults.keys())
    )


def _catch_alls(text):
    """The stars of `*args` and of `**keywords`, where the parameters have them."""
    return set(re.findall(r"(\*+)\w", text))


def _parameters(text):
    """The names that can be given by position, and each name's default as text, or None."""
    arguments = ast.parse(f"def f({text}: pass").body[0].args
    order = [argument.arg for argument in arguments.posonlyargs + arguments.args]
    names = order + [argument.arg for argument in arguments.kwonlyargs]
    values = (
        [None] * (len(order) - len(arguments.defaults)) + arguments.defaults + arguments.kw_defaults
    )
    return order, {
        name: value and ast.unparse(value) for name, value in zip(names, values, strict=True)
    }


def _commands(line, today):
    def parts(words):
        return [w for w in words.split() if not w.startswith("-")], set(words.split())

    positional, words = parts(line)
    return any(
        theirs == positional and words <= all_words for theirs, all_words in map(parts, today)
    )


def _assets(line, today):
    """An asset keeps its group and still follows its parents. A job keeps its assets."""
    if job := re.fullmatch(r"(job \w+: )(.*)", line):
        found = (now.removeprefix(job[1]) for now in today if now.startswith(job[1]))
        return any(_names(job[2]) <= _names(assets) for assets in found)
    head, arrow, old_parents = line.partition(" <- ")
    if not arrow:
        return line in today
    parents = {now.split()[0]: _names(now.partition(" <- ")[2]) for now in today if " <- " in now}
    upstream, reached = set(), parents.get(head.split()[0], set())
    while reached:
        upstream |= reached
        reached = {parent for name in reached for parent in parents[name]} - upstream
    return any(now.startswith(head + arrow) for now in today) and _names(old_parents) <= upstream


def _names(text):
    return set(text.split(", ")) - {"nothing"}
