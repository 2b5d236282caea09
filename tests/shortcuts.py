"""Fixed costs that the tests would pay hundreds of times.

The processes that `operations/test_real_close.py` and `installation.py` start take none of these.
"""

from contextlib import nullcontext
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import dagster as dg
import duckdb

from lossbook.close.database import identifier, literal
from quality.expectations import batch_definition

_connect = duckdb.connect
_verdicts, _idle_engines = {}, []


def no_history(_book):
    """In place of `book_instance`: Dagster runs the job, and its events are not stored."""
    return nullcontext(forgetful_instance())


@cache
def forgetful_instance():
    instance = dg.DagsterInstance.ephemeral()
    instance.event_log_storage.store_event = lambda _event: None
    return instance


def remembering_batches():
    """In place of `batch_definition`: Great Expectations sees each question once.

    It takes 30 ms an expectation, and most rules ask the same one of a column that is all false.
    """
    batch_definition()
    return SimpleNamespace(get_batch=lambda given: _RememberingBatch(given["dataframe"]))


class _RememberingBatch:
    def __init__(self, rows):
        self.rows = rows

    def question(self, expectation):
        values = self.rows[expectation.column]
        content = values.to_numpy().tobytes() if values.dtype in (bool, float) else values.to_csv()
        return repr(expectation.dict(exclude={"id", "column"})), str(values.dtype), content

    def validate(self, suite, **options):
        if not hasattr(suite, "expectations"):  # one of a user's own, which is always evaluated
            return batch_definition().get_batch({"dataframe": self.rows}).validate(suite, **options)
        questions = {e.column: self.question(e) for e in suite.expectations}
        new = {q: e for e in suite.expectations if (q := questions[e.column]) not in _verdicts}
        if new:
            part = type(suite)(suite.name, list(new.values()))
            batch = batch_definition().get_batch({"dataframe": self.rows})
            for outcome in batch.validate(part, **options).results:
                _verdicts[questions[outcome.expectation_config.kwargs["column"]]] = outcome.result
        return SimpleNamespace(
            results=[
                SimpleNamespace(
                    expectation_config=SimpleNamespace(kwargs={"column": column}),
                    result=_verdicts[question],
                )
                for column, question in questions.items()
            ]
        )


def connect_on_one_thread(*arguments, **options):
    """In place of `duckdb.connect`: the tests' workers already have a core each."""
    if "config" in options:  # only Lossbook's own connections have one
        options["config"] = options["config"] | {"threads": 1}
    return _connect(*arguments, **options)


def connect_by_attaching(path=":memory:", read_only=False, **options):
    """In place of `duckdb.connect`, which takes 25 ms to start an engine where attaching takes 1.

    Only Lossbook's own read-only connections are attached, and only if the file opens: every
    refusal comes from the real function.
    """
    if read_only and options:
        engine = _idle_engines.pop() if _idle_engines else connect_on_one_thread(**options)
        try:
            return _Attached(engine, path)
        except duckdb.Error:
            engine.close()
    return connect_on_one_thread(path, read_only, **options)


class _Attached:
    def __init__(self, engine, path):
        self.engine, self.db, self.name = engine, engine.cursor(), identifier(Path(path).stem)
        self.db.execute(f"ATTACH {literal(path)} AS {self.name} (READ_ONLY); USE {self.name}")

    def __getattr__(self, name):
        return getattr(self.db, name)

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        self.db.close()
        if kind:  # a damaged file can leave the engine unusable
            self.engine.close()
        else:
            _idle_engines.append(self.engine.execute(f"DETACH {self.name}"))
