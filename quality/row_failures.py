"""Finding the rows of an extract that break our rules.

SQL computes a flag or a number for each rule and row. Great Expectations judges each distinct value
once, and a row fails if its value does. So no row leaves DuckDB.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lossbook.close import Close
from quality.expectations import Values
from quality.expectations_process import unexpected_values
from quality.rules.rule import QualityRule


def failures_of(
    close: Close, extract: str, facts: str, rules: Sequence[QualityRule]
) -> pd.DataFrame:
    """The `row_id` of each row of `facts` that breaks a rule, and that rule's `position`."""
    settings = close.settings.quality.model_dump()
    columns = ", ".join(f"{rule.observed} AS {rule.name}" for rule in rules)
    close.execute(
        f"CREATE OR REPLACE TEMP TABLE observed AS SELECT row_id, {columns} FROM {facts}",
        **settings,
    )
    try:
        limits = {rule.name: rule.limits_in(settings) for rule in rules}
        unexpected = unexpected_values(extract, limits, _distinct_values(close, rules))
        found = [pd.DataFrame({"row_id": np.empty(0, np.int64), "position": np.empty(0, np.int16)})]
        for position, rule in enumerate(rules):
            if len(unexpected[rule.name]):
                with close.viewing("unexpected", pd.DataFrame({"value": unexpected[rule.name]})):
                    sql = f"SELECT row_id FROM observed WHERE {rule.name} IN (FROM unexpected)"
                    found.append(close.execute(sql).df().assign(position=np.int16(position)))
    finally:
        close.execute("DROP TABLE temp.observed")
    return pd.concat(found, ignore_index=True)


def _distinct_values(close: Close, rules: Sequence[QualityRule]) -> Values:
    of_number, of_flag = "list(DISTINCT {0}) AS {0}", "[min({0}), max({0})] AS {0}"
    lists = ", ".join((of_number if rule.limits else of_flag).format(rule.name) for rule in rules)
    row = close.execute(f"SELECT {lists} FROM observed").fetchnumpy()
    return {name: np.unique(np.asarray(values[0])) for name, values in row.items()}
