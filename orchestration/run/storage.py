"""Where the services keep Dagster's history of runs: in PostgreSQL, if its address is given."""

import os
from importlib.util import find_spec
from pathlib import Path

import dagster as dg
import yaml

from lossbook.book import Book
from lossbook.core.errors import LossbookError
from orchestration.run.instance import add_setting, home_lock, lacks_setting

ADDRESS = "LOSSBOOK_POSTGRES"
_POSTGRES = f"""
# Added by `lossbook serve`. Remove it, and unset the variable, to go back to SQLite.
storage:
  postgres:
    postgres_url:
      env: {ADDRESS}
"""


def prepare_storage(book: Book, home: Path) -> None:
    """Name PostgreSQL in a `dagster.yaml` that names no storage, and have Dagster make its tables.

    The services start together, so they take turns. The file changes only once the server answers.
    """
    path = book.dagster_home / "dagster.yaml"
    if os.environ.get(ADDRESS) and not find_spec("dagster_postgres"):
        raise LossbookError(
            f"{ADDRESS} is set, and dagster-postgres is not installed.\n"
            "Install Lossbook with its extra: pip install -c constraints.txt '.[postgres]'."
        )
    with home_lock(book):
        is_new = os.environ.get(ADDRESS) and lacks_setting(book, _POSTGRES)
        try:
            added = yaml.safe_load(_POSTGRES) if is_new else None
            with dg.DagsterInstance.local_temp(str(home), overrides=added) as instance:
                instance.get_run_ids(limit=1)
        except Exception as error:  # its message may quote the address, and so a password
            raise LossbookError(
                f"Dagster's storage cannot be opened ({type(error).__name__}).\nCheck {path}. For "
                f"PostgreSQL, check that the server runs and that {ADDRESS} is set, as in "
                "postgresql+psycopg2://USER@HOST/DATABASE."
            ) from None
        if is_new:
            add_setting(book, _POSTGRES)
