"""What `workspace.yaml` loads: the definitions of the book named in LOSSBOOK_BOOK."""

import os

from lossbook.core.errors import LossbookError
from orchestration.console import arguments
from orchestration.defs.definitions import build_definitions

if not os.environ.get("LOSSBOOK_BOOK"):
    raise LossbookError("Set LOSSBOOK_BOOK to a book's folder, or use `lossbook ui DIR`.")

defs = build_definitions(arguments.book(os.environ["LOSSBOOK_BOOK"]))
