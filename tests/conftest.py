import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

REPOSITORY = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def public_cases():
    """Other people's data, which the repository never holds."""
    folder = Path(
        os.environ.get("LOSSBOOK_PUBLIC_CASES", REPOSITORY.parent / "shared/cases/public")
    )
    if not folder.is_dir():
        pytest.skip("the public data sets are not beside this checkout")
    return folder
