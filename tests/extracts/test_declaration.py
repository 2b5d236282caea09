import re
from collections import Counter
from pathlib import Path

import pytest
import yaml

from lossbook.extracts.labels import code_key
from lossbook.schema.columns import EXTRACTS
from lossbook.schema.names import header_keys
from lossbook.settings import Settings

pytestmark = pytest.mark.quick


PAGE = (Path(__file__).parents[2] / "docs" / "extracts.md").read_text(encoding="utf-8")


def test_the_manuals_mapping_is_valid():
    [example] = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
    given = yaml.safe_load(example.replace("1900-01-01", "'1900-01-01'"))
    merged = Settings(**given).extracts.for_file("policies", "Finauto")
    assert (merged.date_format, merged.columns["policy_id"]) == ("month_first", "Polizza")
    assert merged.columns["premium"] == "Net premium"


def test_no_header_or_code_has_two_meanings():
    for extract in EXTRACTS.values():
        meanings = [
            {key for header in (c.name, *c.synonyms) for key in header_keys(header)}
            for c in extract.columns
        ]
        assert max(Counter(key for keys in meanings for key in keys).values()) == 1
        for column in extract.columns:
            keys = [k for c, more in column.codes.items() for k in {*map(code_key, (c, *more))}]
            assert len(keys) == len(set(keys))
