"""Evaluating the row rules of an extract with Great Expectations.

SQL computes a number or a flag for each rule and row, and an expectation suite validates them in
batches. Only those narrow batches leave DuckDB, and they hold nothing that identifies a person.
"""

import os
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from lossbook.close import Close
from quality.rules.rule import QualityRule

BATCH_ROWS = 1_000_000

EVERY_FAILURE = {
    "result_format": "COMPLETE",
    "partial_unexpected_count": 0,
    "return_unexpected_index_query": False,
    "exclude_unexpected_values": True,
}


class CheckError(Exception):
    """A rule could not be evaluated, so nothing is known of the rows."""

    def __init__(self, message: str, cause: str = "") -> None:
        super().__init__(message)
        #: It may quote a row, so it is kept out of the message, which a finding repeats.
        self.cause = cause


def failures(close: Close, extract: str, facts: str, rules: Sequence[QualityRule]) -> pd.DataFrame:
    """The `row_id` of each row of `facts` that breaks a rule, and that rule's `position`."""
    settings = close.settings.quality.model_dump()
    last_row = close.value(f"SELECT max(rowid) FROM typed_{extract}")
    found = [pd.DataFrame({"row_id": np.empty(0, np.int64), "position": np.empty(0, np.int16)})]
    batches = batch_definition()
    expectations = suite(extract, rules, settings)
    positions = {rule.name: np.int16(position) for position, rule in enumerate(rules)}
    query = (
        f"SELECT row_id, {', '.join(f'{observed(rule)} AS {rule.name}' for rule in rules)} "
        f"FROM {facts} WHERE row_id >= $first AND row_id < $first + {BATCH_ROWS}"
    )
    for first in range(0, last_row + 1, BATCH_ROWS):
        batch = close.execute(query, first=first, **settings).df()
        row_ids = batch["row_id"].to_numpy()
        validation = batches.get_batch({"dataframe": batch}).validate(
            expectations, result_format=EVERY_FAILURE
        )
        if len(validation.results) != len(rules):
            raise CheckError("a rule was not evaluated")
        for outcome in validation.results:
            name = outcome.expectation_config.kwargs["column"]
            failed = outcome.result.get("unexpected_index_list") or []
            # An expectation that raised has no count.
            if len(failed) != outcome.result.get("unexpected_count"):
                raise CheckError(f"the rule {name} could not be evaluated")
            if failed:
                found.append(pd.DataFrame({"row_id": row_ids[failed], "position": positions[name]}))
    return pd.concat(found, ignore_index=True)


def suite(extract: str, rules: Sequence[QualityRule], settings: dict[str, Any]) -> Any:
    """The expectation suite: one expectation per rule, on the batch's column of the same name."""
    import great_expectations as gx

    return gx.ExpectationSuite(extract, [expectation(rule, rule.name, settings) for rule in rules])


def expectation(rule: QualityRule, column: str, settings: dict[str, Any]) -> Any:
    import great_expectations as gx

    if rule.limits is None:
        return gx.expectations.ExpectColumnValuesToBeInSet(column=column, value_set=[False])
    low, high = (settings[x] if isinstance(x, str) else x for x in rule.limits)
    return gx.expectations.ExpectColumnValuesToBeBetween(
        column=column, min_value=low, max_value=high
    )


def observed(rule: QualityRule) -> str:
    """SQL for the value that a rule's expectation tests: a flag, or a number if it has limits."""
    either = " OR ".join(f"({test})" for test in rule.tests.values())
    if rule.limits is None:
        return f"coalesce({either}, false)"
    # A blank passes. It is replaced by a limit, because each column with blanks costs a copy of the
    # whole batch.
    limit = next(x for x in rule.limits if x is not None)
    return f"coalesce({either}::DOUBLE, {f'${limit}' if isinstance(limit, str) else limit})"


@cache
def batch_definition() -> Any:
    """Starts Great Expectations, which takes seconds to import, in memory and offline."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx
    from great_expectations.data_context.types import base
    from great_expectations.execution_engine import pandas_execution_engine

    # Fingerprinting a batch takes longer than validating it, and nothing here stores results.
    pandas_execution_engine.HASH_THRESHOLD = 0
    config = base.DataContextConfig(
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("extracts").add_dataframe_asset("facts")
    return asset.add_batch_definition_whole_dataframe("batch")
