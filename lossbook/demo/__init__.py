"""The demo book: synthetic extracts, and the true parameters they were simulated from."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from lossbook.book import Book
from lossbook.core.errors import LossbookError
from lossbook.core.months import MONTH_PATTERN, month_end
from lossbook.core.timescale import days
from lossbook.demo import dirt as mistakes
from lossbook.demo.budget import budget_lines
from lossbook.demo.deliveries import delivered, renegotiated
from lossbook.demo.folder import Manifest, clear, settings_text
from lossbook.demo.history import draw_history
from lossbook.demo.ledger import ledger_entries, total_entries
from lossbook.demo.schemes import LOSS_MAKING_SCHEME, TARIFF_FILE, schemes_extract, tariff_table
from lossbook.demo.snapshot import snapshot
from lossbook.demo.truth import Truth, TruthCollector
from lossbook.demo.world import World

__all__ = ["LOSS_MAKING_SCHEME", "MONTHS", "Truth", "write_demo_book"]

#: The months for which a demo book has extracts, by default.
MONTHS = ("2025-08", "2025-09")
#: Policies simulated, and written to one file, at a time. It bounds the memory used.
BATCH = 200_000


def write_demo_book(
    folder: Path | str,
    policies: int = 20_000,
    seed: int = 0,
    *,
    months: Sequence[str] = MONTHS,
    dirt: bool = True,
    frequency_ratio: float = 0.8,
    mean_delay_days: float = 60,
    file_format: Literal["csv", "parquet"] = "csv",
    next_year: bool = True,
    deliveries: Mapping[str, str] | None = None,
    moving_terms: bool = False,
    troubles: bool = False,
    all_contracts: bool = False,
) -> Truth:
    """Write a synthetic book to `folder`, and return the true values behind it.

    It writes book.yaml and the extracts of each of `months` (YYYY-MM), all taken from one simulated
    history. It does not close them. The same `seed` gives the same book.

    `policies` is the number sold by the latest month. `dirt` adds data errors: a few bad rows, one
    ledger break, and policies, lapses and premium corrections that are reported late; the
    underlying events stay the same. True claim frequencies, death included, vary by partner and
    scheme around `frequency_ratio` times the default standard ones. Claims are reported
    `mean_delay_days` after the event on average, but never within their deferred period.
    `file_format` is that of policies, claims and payments; the other files are CSV.
    `next_year=False` skips `Truth.next_year`, to save time.

    Files are full, unless `deliveries` gives a partner's kind, `in_force` or `changes`, for the
    months after the first. `moving_terms` adds a renegotiated profit share and a move of the
    Swedish krona in the last month, which `Truth` does not allow for.

    `troubles` adds what real books suffer from: year effects on claims, partial payouts, delays
    that differ by partner and drift, two mass lapses and two truncated claims files.

    `all_contracts` adds four schemes with the rest of the contract terms, from premiums by attained
    age to claims that end a joint loan's cover; and pending claims, relapses and claims declined
    after payment.

    `folder` must be new, empty, or an earlier demo whose inputs have not been changed; otherwise
    `LossbookError` is raised.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     truth = write_demo_book(folder, 200, months=["2025-09"], next_year=False)
    ...     sorted(path.stem for path in Path(folder, "extracts", "2025-09").iterdir())
    ['budget', 'claims', 'ledger', 'payments', 'policies', 'schemes']
    """
    if policies < 1 or seed < 0 or frequency_ratio <= 0 or mean_delay_days < 0:
        raise LossbookError(
            "A demo needs at least one policy, a positive frequency ratio, and a seed and a "
            "delay that are not negative."
        )
    if not months or not all(MONTH_PATTERN.fullmatch(month) for month in months):
        raise LossbookError("Give the demo's months as a list of YYYY-MM.")
    book = Book(Path(folder))
    clear(book)
    files = Manifest(book)
    files.add(book.settings_file).write_text(
        settings_text(policies, seed, deliveries or {}, max(months) if moving_terms else None),
        encoding="utf-8",
    )

    if all_contracts:
        tariff_table().to_csv(files.add(book.root / TARIFF_FILE), index=False, lineterminator="\n")

    world = World(
        seed, month_end(max(months)), frequency_ratio, mean_delay_days, troubles, all_contracts
    )
    collector = TruthCollector(world, next_year=next_year)
    ledgers: dict[str, list[pd.DataFrame]] = {month: [] for month in sorted(months)}
    write = pyarrow.csv.write_csv if file_format == "csv" else pyarrow.parquet.write_table

    def write_csv(frame: pd.DataFrame, month: str, name: str) -> None:
        path = files.add(book.extracts_folder(month) / f"{name}.csv")
        frame.to_csv(path, index=False, lineterminator="\n")

    for batch, done in enumerate(range(0, policies, BATCH), 1):
        history = draw_history(world, seed, done + 1, min(BATCH, policies - done), late_data=dirt)
        collector.add(history)
        before = None
        for month, entries in ledgers.items():
            day = int(days(month_end(month)))
            extracts: dict[str, pa.Table] = snapshot(history, day)
            sent = (
                delivered(extracts, before, day, deliveries) if before and deliveries else extracts
            )
            before = extracts
            suffix = f"_{batch:03}" if policies > BATCH else ""
            for kind, table in sent.items():
                write(
                    table, files.add(book.extracts_folder(month) / f"{kind}{suffix}.{file_format}")
                )
            if dirt and batch == 1 and policies >= mistakes.MIN_POLICIES:
                for kind, rows in mistakes.bad_rows(extracts).items():
                    write_csv(rows, month, f"{kind}_manual")
            entries.append(ledger_entries(history, day))

    for month, entries in ledgers.items():
        ledger = total_entries(entries)
        write_csv((mistakes.with_break(ledger) if dirt else ledger).round(2), month, "ledger")
        if month == min(months):
            write_csv(budget_lines(ledger, world.schemes), month, "budget")
        schemes = schemes_extract(world.schemes)
        if moving_terms and month == max(months):
            schemes = renegotiated(schemes, month)
        write_csv(schemes, month, "schemes")
    files.record_digests()
    return collector.truth()
