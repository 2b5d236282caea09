"""The dashboard. Python gathers sums from the marts; scripts filter them and take ratios."""

from collections.abc import Sequence
from pathlib import Path

from lossbook.accounts.ratios import ratios_by
from reports.dashboard.data import dashboard_data
from reports.layout import Section
from reports.marts.reader import Published
from reports.pages import write_page


def write_dashboard(path: Path, published: Published, extra: Sequence[Section] = ()) -> None:
    """`extra` sections are about the whole book, and come last."""
    now = published.totals[~published.totals["is_previous"]]
    write_page(
        path,
        published.title,
        published.subtitle,
        extra,
        language=published.language,
        standing=published.standing,
        extension=Path(__file__).parent,
        data=dashboard_data(published),
        periods=published.periods.merge(ratios_by(now, "period").dropna()).to_dict("records"),
        watchlist=published.table("watchlist").query("money_at_stake > 0")[:5].to_dict("records"),
    )
