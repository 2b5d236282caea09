"""The data dictionary, from the comments that the marts carry."""

from docs.generate.markdown import table
from reports.catalogue import Mart, marts


def dictionary() -> str:
    contents = ", ".join(f"[`{name}`](#{name})" for name in marts())
    return "\n".join([f"{contents}\n", *map(_section, marts().values())])


def _section(mart: Mart) -> str:
    rows = [(f"`{c.name}`", c.type, c.comment) for c in mart.columns[1:]]
    return f"## {mart.name}\n\n{mart.comment}\n\n{table(['Column', 'Type', 'Meaning'], rows)}"
