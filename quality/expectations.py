"""Asking Great Expectations which values break their rules.

This imports nothing else of Lossbook's, so that a process of its own can start it quickly.
"""

import os
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

#: The lowest and highest value that a rule allows. None for a flag, which must be false.
Limits = tuple[float | None, float | None] | None
#: By rule.
Values = dict[str, NDArray[Any]]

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


def unexpected_values(extract: str, limits: Mapping[str, Limits], values: Values) -> Values:
    """Run an extract's suite, with an expectation for each rule, and give the values that fail."""
    batches = batch_definition()
    import great_expectations as gx

    found = {name: [column[:0]] for name, column in values.items()}
    for first in range(0, max(map(len, values.values())), BATCH_ROWS):
        parts = {n: x[first : first + BATCH_ROWS] for n, x in values.items() if len(x) > first}
        length = max(map(len, parts.values()))
        batch = pd.DataFrame({name: np.resize(part, length) for name, part in parts.items()})
        suite = gx.ExpectationSuite(extract, [expectation(name, limits[name]) for name in parts])
        validation = batches.get_batch({"dataframe": batch}).validate(
            suite, result_format=EVERY_FAILURE
        )
        if len(validation.results) != len(parts):
            raise CheckError("a rule was not evaluated")
        for outcome in validation.results:
            name = outcome.expectation_config.kwargs["column"]
            failed = outcome.result.get("unexpected_index_list") or []
            # An expectation that raised has no count.
            if len(failed) != outcome.result.get("unexpected_count"):
                raise CheckError(f"the rule {name} could not be evaluated")
            found[name].append(batch[name].to_numpy()[failed])
    return {name: np.unique(np.concatenate(parts)) for name, parts in found.items()}


def expectation(column: str, limits: Limits) -> Any:
    import great_expectations as gx

    if limits is None:
        return gx.expectations.ExpectColumnValuesToBeInSet(column=column, value_set=[False])
    return gx.expectations.ExpectColumnValuesToBeBetween(
        column=column, min_value=limits[0], max_value=limits[1]
    )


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
