"""A tariff by attained age, as files that a scheme can name in `premium_table`."""

import pandas as pd

from lossbook.pricing import Quote
from reports.quote.labels import proposed


def premium_tables(quote: Quote) -> dict[str, pd.DataFrame]:
    """By cover, the proposed commercial `rate` by `age`. Empty unless it goes by attained age.

    A close uses only the ratios between ages, which every category shares. These are the first's.
    """
    if quote.tender.premium.basis != "attained_age":
        return {}
    rates = proposed(quote.rates).drop_duplicates(["cover", "age"])
    return {
        str(cover): pd.DataFrame({"age": rows["age"], "rate": rows["commercial_rate"]})
        for cover, rows in rates.groupby("cover", sort=False)
    }
